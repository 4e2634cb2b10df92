# Homebrew has a style of its own, so only the checks for mistakes are on.
AllCops:
  DisabledByDefault: true
  SuggestExtensions: false
  TargetRubyVersion: 3.0
Lint:
  Enabled: true
Lint/ConstantResolution:
  Enabled: false
