#!/usr/bin/env bash
# Boundaries, futility bounds and stage-wise results must agree with rpact on seeded random plans.
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/common.sh

needed='c("jsonlite", "lintr", "rpact")'
if ! command -v Rscript >/dev/null || ! Rscript -e "stopifnot($needed %in% .packages(TRUE))"; then
  install_from_debian --no-install-recommends r-base-core r-cran-{jsonlite,lintr,rpact}
fi
# With --workspace this reuses the build of `cargo test --workspace`.
cargo build --workspace --locked --quiet

stage Rscript -e 'options(lintr.linter_file = normalizePath("bindings/r/.lintr"))' \
  -e 'found <- lintr::lint(".ci/rpact.R"); print(found); quit(status = length(found) > 0)'
stage Rscript .ci/rpact.R "${CARGO_TARGET_DIR:-target}/debug/erade"
