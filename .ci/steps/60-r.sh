#!/usr/bin/env bash
# The R package: linted, installed from the clone and from a tarball, and checked outside the checkout.
set -euo pipefail
cd "$(dirname "$0")/../.."
checkout=$PWD
source .ci/packages.sh

needed='c("haven", "jsonlite", "knitr", "lintr", "rmarkdown", "testthat")'
if ! command -v pandoc >/dev/null || ! command -v qpdf >/dev/null ||
  ! Rscript -e "stopifnot($needed %in% .packages(TRUE))"; then
  install_from_debian --no-install-recommends r-base-core make gcc pandoc python3 qpdf xz-utils \
    r-cran-{haven,jsonlite,knitr,lintr,rmarkdown,testthat}
fi
mkdir -p "$scratch"/{clone,tarball,build/.cargo}
# Optimising changes no result, so only the core that runs the tests is optimised.
export CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16
echo 'profile.release.package.erade.opt-level = 2' >"$scratch/build/.cargo/config.toml"

R_INCLUDE_DIR=$(Rscript -e 'cat(R.home("include"))') \
  stage cargo clippy --workspace --all-targets --features erade-r/extension --locked -- -D warnings
stage R CMD INSTALL --preclean --clean --library="$scratch/clone" bindings/r
R_LIBS="$scratch/clone" stage Rscript -e \
  'setwd("bindings/r"); found <- c(lintr::lint_package(), lintr::lint("tools/fetch.R"))' \
  -e 'print(found); quit(status = length(found) > 0)'

cd "$scratch"
# The tarball is unpacked and built under this folder, once for the vignette and the check.
export CARGO_TARGET_DIR="$scratch/build"
stage bash "$checkout/bindings/r/tools/tarball.sh"
# That ran the vignette. An empty index keeps the check from asking CRAN.
mkdir -p index/src/contrib && touch index/src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$scratch/index'))" >profile.R
status=0
R_PROFILE_USER="$scratch/profile.R" _R_CHECK_CRAN_INCOMING_REMOTE_=false \
  _R_CHECK_FUTURE_FILE_TIMESTAMPS_=false _R_CHECK_SYSTEM_CLOCK_=false \
  stage R CMD check --as-cran --no-manual --no-vignettes --library=tarball erade_*.tar.gz || status=$?
tail -n 40 erade.Rcheck/tests/testthat.Rout*
((status == 0))
grep -q 'FAIL 0 | WARN 0 | SKIP 0' erade.Rcheck/tests/testthat.Rout
if grep -E '^Status:.*(ERROR|WARNING)' erade.Rcheck/00check.log; then exit 1; fi

# The pages' code, which starts with the ECMO example.
sed -n '/^```r$/,/^```$/{/^```/!p}' "$checkout"/docs/{r,migrating}.md >pages.R
[[ -s pages.R ]]
R_LIBS="$scratch/tarball" stage Rscript pages.R >pages.txt
head -n 4 pages.txt
