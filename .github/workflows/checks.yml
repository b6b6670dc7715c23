name: Checks

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  checks:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    env:
      PQSEAL_TEST_BINARY: "1"
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - if: runner.os == 'Linux'
        run: |
          sudo apt-get update && sudo apt-get install -y zsh fish
          # Ubuntu lets only the packaged Chrome use its sandbox.
          echo "CHROMIUM=$(command -v google-chrome)" >> "$GITHUB_ENV"
      - run: .ci/run
        shell: bash
