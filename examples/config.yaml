# Each value arrives as it is typed here: 1.10 does not become 1.1, nor 0123 become 83.
VERSION: 1.10
ZIP: 0123
db:
  host: localhost
  port: 5432
