#!/usr/bin/env bash
# Runs a sample on a MongoDB that it starts by itself, or on yours.
# Usage: build/run.sh [Sample] [--uri mongodb://...]
set -euo pipefail
cd "$(dirname "$0")/.."

sample=Quickstart
if [ $# -gt 0 ] && [ -d "samples/$1" ]; then
  sample=$1
  shift
fi

if [ $# -eq 2 ] && [ "$1" = --uri ]; then
  export MONGOREPO_TEST_URI=$2
  unset MONGOREPO_TEST_SERVER
elif [ $# -gt 0 ]; then
  echo "usage: build/run.sh [$(cd samples && echo */ | tr -d / | tr ' ' '|')] [--uri mongodb://...]" >&2
  exit 2
fi

build/mongodb.sh
exec dotnet run --project "samples/$sample" --configuration Release
