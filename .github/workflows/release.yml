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
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, target: x86_64-unknown-linux-gnu, asset: linux-x86_64 }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu, asset: linux-arm64 }
          - { os: macos-15-intel, target: x86_64-apple-darwin, asset: macos-x86_64 }
          - { os: macos-15, target: aarch64-apple-darwin, asset: macos-arm64 }
          - { os: windows-2025, target: x86_64-pc-windows-msvc, asset: windows-x86_64.exe }
          - { os: windows-11-arm, target: aarch64-pc-windows-msvc, asset: windows-arm64.exe }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    env:
      ASSET: dist/pqseal-${{ matrix.asset }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - run: deno task compile --target ${{ matrix.target }}
      - run: mv dist/pqseal${{ runner.os == 'Windows' && '.exe' || '' }} "$ASSET"
      - run: deno task smoke "$ASSET"
      - name: Check that the tag is the version
        run: test "$("$ASSET" --version)" = "pqseal ${GITHUB_REF_NAME#v}"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.asset }}
          path: ${{ env.ASSET }}
          if-no-files-found: error

  packages:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - run: deno task pack
      - run: npm install --global --prefix "$RUNNER_TEMP/npm" ./dist/pqseal-cli-*.tgz
      - run: deno task smoke "$RUNNER_TEMP/npm/bin/pqseal"
      - uses: actions/upload-artifact@v4
        with:
          name: packages
          path: dist/*.tgz
          if-no-files-found: error

  # Nothing is published before this job, and it runs only if every other has passed.
  release:
    needs: [checks, binary, packages]
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    environment: release
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - name: Sign the manifest, and verify it with the key that users have
        working-directory: dist
        run: |
          chmod +x pqseal-linux-x86_64
          printenv RELEASE_KEY | ./pqseal-linux-x86_64 sign -i - --manifest MANIFEST.sig pqseal-*
          ./pqseal-linux-x86_64 verify --manifest MANIFEST.sig --from ../.github/release-key.pub
          sha256sum pqseal-* > SHA256SUMS
        env:
          RELEASE_KEY: ${{ secrets.PQSEAL_RELEASE_KEY }}
          PQSEAL_PASSPHRASE: ${{ secrets.PQSEAL_RELEASE_PASSPHRASE }}
      - run: gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes dist/*
        env:
          GH_TOKEN: ${{ github.token }}

  jsr:
    needs: release
    runs-on: ubuntu-24.04
    timeout-minutes: 30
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

  npm:
    needs: release
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    permissions:
      id-token: write
    steps:
      # The npm of Node 24 can publish with the workflow's own identity, and needs no token.
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - uses: actions/download-artifact@v4
        with:
          name: packages
      - run: for tarball in ./*.tgz; do npm publish --access public "$tarball"; done
