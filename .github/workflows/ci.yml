name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  testcontainers:
    name: Tests on Testcontainers, with MongoDB ${{ matrix.mongodb }}
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        # Tags of the official image. 8 is the newest 8.x.
        mongodb: ['7.0', '8']
    env:
      MONGOREPO_TEST_SERVER: container
      MONGOREPO_TEST_VERSION: ${{ matrix.mongodb }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - name: Let Chromium make its sandbox
        run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      - run: build/test.sh

  everything:
    name: Format, packages, tests and faults
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          # The packages are compared with those of the released commit.
          fetch-depth: 0
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - name: Take mongod from the official image, since the fault tests start and kill their own
        run: |
          mkdir "$RUNNER_TEMP/mongod"
          docker cp "$(docker create mongo:7.0.15):/usr/bin/mongod" "$RUNNER_TEMP/mongod"
          echo "MONGOREPO_MONGOD_DIR=$RUNNER_TEMP/mongod" >>"$GITHUB_ENV"
      - name: Let Chromium make its sandbox
        run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      - run: .ci/run
      - uses: actions/upload-artifact@v4
        with:
          name: packages
          path: artifacts/packages
