name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm, macos-15-intel, macos-15]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - run: make dist
      - name: Check the version, and test the binary that ships
        run: |
          test "$(target/optimised/envx --version)" = "envx ${GITHUB_REF_NAME#v}"
          ENVX_TEST_BINARY=$PWD/target/optimised/envx cargo test --locked
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.runner }}
          path: dist/envx*

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - name: Add the source, the formula and the checksums
        run: |
          name=envx-${GITHUB_REF_NAME#v}
          home=$GITHUB_SERVER_URL/$GITHUB_REPOSITORY
          git archive --prefix "$name/" -o "dist/$name.tar.gz" HEAD
          packaging/fill-formula "$home" "$home/releases/download/$GITHUB_REF_NAME/$name.tar.gz" "dist/$name.tar.gz" >dist/envx.rb
          cd dist && sha256sum envx* >SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes dist/*
        env:
          GH_TOKEN: ${{ github.token }}
