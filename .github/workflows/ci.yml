name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          - {image: "debian:12", command: .ci/run}
          # Each version of clang-format lays code out differently, so only Debian 12 lints.
          - {image: "debian:13", command: scripts/test}
    container:
      image: ${{ matrix.image }}
      options: --init --shm-size=2g
    steps:
      # Without git, the checkout would have no .git, which the linter needs.
      - run: apt-get update -qq && apt-get install -qq -y --no-install-recommends ca-certificates git
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: actions/cache@v4
        with:
          path: |
            ~/.cache/ccache
            ~/.cache/glwitness-lint
          key: ${{ matrix.image }}-${{ github.sha }}
          restore-keys: ${{ matrix.image }}-
      - run: ${{ matrix.command }}
