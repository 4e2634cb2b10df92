log-level: debug
db:
  host: localhost
