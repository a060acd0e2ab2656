#!/usr/bin/env bash
# Writes the packages and their symbols to artifacts/packages. One commit and one SDK always give the same bytes.
set -euo pipefail
cd "$(dirname "$0")/.."

SOURCE_DATE_EPOCH=$(git log -1 --format=%ct 2>/dev/null || echo 946684800)
export SOURCE_DATE_EPOCH

mkdir -p artifacts/packages
rm -f artifacts/packages/*nupkg
for project in src/MongoRepo src/MongoRepo.Testing; do
  dotnet pack "$project" --configuration Release --output artifacts/packages
done
