name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  checks:
    uses: ./.github/workflows/checks.yml

  # Each binary is built on its own system, so that it can be run before it is released.
  binary:
    strategy:
      matrix:
        include:
          - { os: ubuntu-latest, built: pqseal, asset: pqseal-linux-x86_64 }
          - { os: macos-latest, built: pqseal, asset: pqseal-macos-arm64 }
          - { os: windows-latest, built: pqseal.exe, asset: pqseal-windows-x86_64.exe }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - run: deno task compile
      - run: deno task smoke dist/${{ matrix.built }}
      - name: Check that the tag is the version
        run: test "$(dist/${{ matrix.built }} --version)" = "pqseal ${GITHUB_REF_NAME#v}"
      - run: mv dist/${{ matrix.built }} ${{ matrix.asset }}
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.asset }}
          path: ${{ matrix.asset }}
          if-no-files-found: error

  release:
    needs: [checks, binary]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum pqseal-* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes pqseal-* SHA256SUMS
        env:
          GH_REPO: ${{ github.repository }}
          GH_TOKEN: ${{ github.token }}

  jsr:
    needs: [checks, binary]
    runs-on: ubuntu-latest
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - run: deno run -A scripts/page.ts
      - run: deno publish
