#!/usr/bin/env bash
# Builds everything and runs the test suites on a real MongoDB. Arguments go to `dotnet test`.
set -euo pipefail
cd "$(dirname "$0")/.."

results=artifacts/test-results
rm -rf "$results"

build/mongodb.sh
dotnet build MongoRepo.sln --configuration Release --disable-build-servers

status=0
dotnet test MongoRepo.sln --configuration Release --no-build --disable-build-servers \
  --logger trx --results-directory "$results" "$@" || status=$?

count() { cat "$results"/*.trx | grep -c "<UnitTestResult .* outcome=\"$1\"" || true; }
passed=$(count Passed)
echo "$passed passed, $(count Failed) failed, $(count NotExecuted) skipped"
[ "$passed" -gt 0 ] || status=1
exit "$status"
