# yaml-language-server: $schema=../../schema/envx.schema.json
sources:
  - file: config/defaults.yaml
    upper: true
    public: true
  # Stands in for `vault kv get -format=json -field=data …`, `chamber export …` or the like.
  - command: [./secret-manager, development]

vars:
  PORT: 8080
  DATABASE_URL: {template: "postgres://app:${DB_PASSWORD}@${DB_HOST}/app"}

require: [DB_PASSWORD]
rules:
  PORT: {type: port}
  LOG_LEVEL: {one-of: [debug, info, warn]}

profiles:
  prod:
    clean: true
    keep: [PATH, HOME]
    sources:
      - command: [./secret-manager, production]
    vars:
      DB_HOST: db.internal
      LOG_LEVEL: warn
  ci: {extends: prod, mask: true}
