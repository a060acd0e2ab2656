#!/usr/bin/env bash
# Rebuilds the released commit in artifacts/released, and works with it.
# Usage: build/released.sh pack | test | upgrade | dump
#   pack     makes the released packages, which build/pack.sh compares today's with
#   test     runs the compatibility tests on the released libraries
#   upgrade  compiles those tests against the released libraries, and runs that assembly on today's
#   dump     has the released libraries write the dump of those tests again
set -euo pipefail
cd "$(dirname "$0")/.."

readonly commit=af8103d99b8971a1efc5c6ef588964b5a5cd37a0
readonly released=artifacts/released
readonly name=MongoRepo.CompatibilityTests
readonly suite=tests/$name
readonly output=$suite/bin/Release/net10.0

fail() { echo "released.sh: $*" >&2; exit 1; }

# The released source cannot be changed, so a later advisory on one of its dependencies must not stop its build.
as_released() { NuGetAudit=false "$@"; }

require_commit() {
  ! git cat-file -e "$commit^{commit}" 2>/dev/null || return 0
  local lack="lacks the released commit $commit, from which the packages to compare with are rebuilt."
  if [ "$(git rev-parse --is-shallow-repository 2>/dev/null)" = true ]; then
    fail "this clone is shallow, and $lack Run: git fetch --unshallow"
  fi
  fail "this folder $lack Work in a git clone that has the whole history."
}

pack() {
  [ "$(cat "$released/commit" 2>/dev/null)" != "$commit" ] || return 0
  require_commit
  rm -rf "$released"
  mkdir -p "$released"
  git archive "$commit" | tar -x -C "$released"
  as_released "$released/build/pack.sh"
  echo "$commit" >"$released/commit"
}

# In the released tree, the suite's project references lead to the released source.
build_suite_on_release() {
  pack
  build/mongodb.sh
  rm -rf "${released:?}/$suite"
  tar -c --exclude=bin --exclude=obj "$suite" | tar -x -C "$released"
  as_released dotnet build "$released/$suite" --configuration Release "$@"
}

run() {
  dotnet test "$1/$name.dll" --blame-hang-timeout 5m --blame-hang-dump-type none \
    --results-directory "$released/test-results" "${@:2}"
}

case "${1:-}" in
  pack)
    pack
    ;;
  test)
    build_suite_on_release
    run "$released/$output"
    ;;
  upgrade)
    build_suite_on_release
    dotnet build "$suite" --configuration Release
    rm -rf "$released/upgraded"
    cp -R "$output" "$released/upgraded"
    cp "$released/$output/$name".{dll,pdb} "$released/upgraded"
    run "$released/upgraded"
    ;;
  dump)
    build_suite_on_release -p:WritesDump=true
    MONGOREPO_DUMP_TO=$PWD/$suite/Data/Dump run "$released/$output" --filter FullyQualifiedName~DumpWriter
    ;;
  *)
    echo 'usage: build/released.sh pack | test | upgrade | dump' >&2
    exit 2
    ;;
esac
