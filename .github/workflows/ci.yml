name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  testcontainers:
    name: Tests on Testcontainers
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    env:
      MONGOREPO_TEST_SERVER: container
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
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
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
