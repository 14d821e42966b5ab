#!/usr/bin/env bash
# Builds a release's binaries on Debian for x86-64, and tries each as its user would.
#
#   release/check.sh [wheel] [arm] [windows] [git]      by default, all
#
# Each takes a release build's time, which is why CI leaves them out. The ARM and Windows commands
# are built with the oldest Rust that we declare, from conda-forge, and so need micromamba.
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
source .ci/common.sh

tools=${XDG_CACHE_HOME:-$HOME/.cache}/erade/release
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
oldest=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
rust=$tools/rust-$oldest

python3 -m venv "$tools/python"
export PATH="$tools/python/bin:$PATH"
pip install --quiet --disable-pip-version-check -r release/requirements.txt

# What COMMAND... prints for every example and for the ledgers of earlier releases.
transcript() (
  cd "$(mktemp -d -p "$scratch")"
  cp "$checkout"/examples/* "$checkout"/crates/erade-trial/tests/fixtures/*.db .
  json() { "$@" --format json 2>warnings.txt || { cat warnings.txt >&2 && false; }; }
  for study in *.toml; do
    [[ $study == michigan.toml ]] || json "$@" simulate "$study" --trials 100
  done
  json "$@" exact interval.toml
  json "$@" analyze michigan.toml michigan.csv
  for ledger in *.db; do
    json "$@" trial list --db "$ledger" | jq -r '.trials[].name' >names.txt
    [[ -s names.txt ]]
    while read -r name; do
      json "$@" trial verify --db "$ledger" --trial "$name" </dev/null
    done <names.txt
  done
)

agrees() {
  if [[ ! -f $scratch/expected.json ]]; then
    command -v jq >/dev/null || install_from_debian jq
    cargo build --workspace --locked --quiet
    transcript "$(realpath "${CARGO_TARGET_DIR:-target}")/debug/erade" >"$scratch/expected.json"
  fi
  transcript "$@" >"$scratch/found.json"
  cmp "$scratch/expected.json" "$scratch/found.json"
  echo "The same $(wc -c <"$scratch/found.json") bytes of JSON."
}

# cross TARGET: unpacks its command as $scratch/TARGET.
cross() (
  [[ -d $rust ]] || micromamba create --quiet --yes --no-deps -p "$rust" -c conda-forge \
    {rust,rust-src,rust-std-{x86_64,aarch64}-unknown-linux-gnu}="$oldest"
  export PATH="$rust/bin:$PATH" CARGO_TARGET_DIR=$checkout/target/oldest
  if [[ $1 == *windows* ]]; then
    # There is no package of this standard library, nor of the two objects that it starts with.
    export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_abort,panic_unwind
    mkdir -p "$rust/lib/rustlib/$1/lib"
    for part in rsbegin rsend; do
      rustc --target "$1" --emit obj -o "$rust/lib/rustlib/$1/lib/$part.o" \
        "$rust/lib/rustlib/src/rust/library/rtstartup/$part.rs"
    done
  fi
  release/build.py command --target "$1" --out "$scratch/dist"
  cd "$scratch"
  (cd dist && sha256sum --check SHA256SUMS)
  python3 -c 'import shutil, sys; shutil.unpack_archive(sys.argv[1])' dist/erade-*-"$1".*
  mv erade-*-"$1" "$1"
  grep -q '^rusqlite ' "$1/LICENSE-THIRD-PARTY"
)

check_arm() {
  local target=aarch64-unknown-linux-gnu
  [[ -d /usr/aarch64-linux-gnu && -x /usr/bin/qemu-aarch64 ]] ||
    install_from_debian --no-install-recommends qemu-user libc6-arm64-cross
  cross $target
  agrees qemu-aarch64 -L /usr/aarch64-linux-gnu "$scratch/$target/erade"
}

check_windows() {
  local target=x86_64-pc-windows-gnu
  if ! command -v wine >/dev/null || ! command -v x86_64-w64-mingw32-gcc >/dev/null; then
    install_from_debian --no-install-recommends wine wine64 gcc-mingw-w64-x86-64-win32
  fi
  cross $target
  # Wine 8 lacks the function that Rust asks for random bytes, and has its predecessor.
  printf 'EXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >"$scratch/random.def"
  x86_64-w64-mingw32-gcc -shared -o "$scratch/$target/bcryptprimitives.dll" "$scratch/random.def"
  export WINEPREFIX=$tools/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml='
  agrees wine "$scratch/$target/erade.exe"
}

check_wheel() {
  release/build.py wheel --out "$scratch/dist"
  python3 -m venv "$scratch/clean"
  # With no compiler of any kind on the path.
  local clean=(env -i PATH="$scratch/clean/bin" HOME="$scratch")
  "${clean[@]}" pip install --quiet --no-index "$scratch"/dist/erade-*-abi3-manylinux*.whl
  grep -q '^pyo3 ' "$scratch"/clean/lib/*/site-packages/erade-*/licenses/LICENSE-THIRD-PARTY
  "${clean[@]}" python -c 'import erade; assert erade.validate().passed'
  agrees "${clean[@]}" erade
}

# Of the last commit. CI does the same for pip. Optimising would change no result.
check_git() (
  cd "$scratch"
  export CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16
  unset CARGO_TARGET_DIR
  cargo install --quiet --locked --git "file://$checkout" --root cargo erade-cli
  cargo/bin/erade init --example normal | cargo/bin/erade theory -

  Rscript -e 'library(remotes)' || install_from_debian --no-install-recommends r-cran-remotes
  mkdir library
  export R_LIBS=$scratch/library
  Rscript -e 'remotes::install_git(commandArgs(TRUE), subdir = "bindings/r", git = "external")' \
    "file://$checkout"
  Rscript -e 'erade::theory(erade::example_study("normal"))'

  "$checkout/release/build.py" sdist --out dist
  python3 -m venv sdist
  MATURIN_PEP517_ARGS=--locked sdist/bin/pip install --quiet dist/erade-*[0-9].tar.gz
  sdist/bin/python -c 'import erade; print(erade.theory(erade.example_study("normal")))'
)

(($#)) || set -- wheel arm windows git
for part; do stage "check_$part"; done
echo "All passed in $SECONDS s."
