# These need the network, and can appear with no change here, so they are no part of .ci/run.
name: advisories

on:
  schedule:
    - cron: "17 5 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  advisories:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v7
      - run: cargo install --locked cargo-deny@0.19.0
      - run: cargo deny --locked check advisories
