- id: envx-scan
  name: envx scan
  description: Refuses a commit that holds one of the project's own secrets, or a private key. It needs envx on PATH.
  language: system
  entry: envx scan --skip-unreadable
  # Your own args must end with this too, so that no file's name is read as an option.
  args: ["--"]
  require_serial: true
- id: envx-secret-check
  name: envx secret check
  description: Refuses a commit while a SOPS file is plain text, or is not for the keys of its rule. It needs envx on PATH, and no key.
  language: system
  entry: envx secret check
  pass_filenames: false
  always_run: true
