#!/usr/bin/env bash
# Writes the lists of what the release offers, which the tests named `released` hold later code to.
# CI does not run this. Run it when there is a new release, or when those tests look at more.
set -euo pipefail
cd "$(dirname "$0")/.."
source .ci/common.sh

release=$(mktemp -d)
built=$PWD/target/$released_commit
trap 'rm -rf "$release"' EXIT
git archive "$released_commit" | tar -x -C "$release"
(cd "$release" && cargo build --locked --target-dir "$built" \
  --package erade-cli --package erade-python --features erade-python/extension)

grep -oE '(GET|POST) /[^"]*' "$release/crates/erade-server/src/pages/mod.rs" \
  >crates/erade-cli/tests/released/pages.txt
ERADE_RELEASE="$built/debug/erade" cargo test --workspace --test cli released::

package=$release/bindings/python/python
cp "$built/debug/liberade_python.so" "$package/erade/_native.abi3.so"
PYTHONPATH=$package python3 bindings/python/tests/test_released.py \
  >bindings/python/tests/released.json

Rscript - "$release/bindings/r" >bindings/r/tests/testthat/released.txt <<'END'
source("bindings/r/tests/testthat/helper-signatures.R")
folder <- commandArgs(TRUE)
functions <- new.env()
for (file in dir(file.path(folder, "R"), full.names = TRUE)) sys.source(file, functions)
found <- signatures(functions, folder)
writeLines(paste(names(found), vapply(found, paste, "", collapse = " ")))
END
