#!/usr/bin/env bash
# A program written against the released crates still compiles. The tests named `released` check
# the same of the command, the service and the packages.
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/common.sh

# Every library that the release published. erade-bridge serves only our own packages.
crates=(erade erade-cli erade-data erade-report erade-server erade-trial)
# It must know the format in which this toolchain's rustdoc writes JSON.
version=0.51.0

tools=${XDG_CACHE_HOME:-$HOME/.cache}/erade/cargo-semver-checks-$version
if [[ ! -x $tools/bin/cargo-semver-checks ]]; then
  # No registry has it prebuilt. Optimising it would take longer than it ever saves.
  CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off \
    CARGO_PROFILE_RELEASE_DEBUG=false CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16 \
    stage cargo install --quiet --locked --root "$tools" "cargo-semver-checks@$version"
fi

export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$PWD/target}"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Left to itself, the tool would build each crate's dependencies afresh, for both sides. Here only
# rustdoc is told to take unstable options, so what `cargo doc` has checked is reused.
cat >"$scratch/rustdoc" <<'END'
#!/bin/sh
RUSTC_BOOTSTRAP=1 exec rustdoc "$@" -Z unstable-options --output-format json \
  --document-private-items --document-hidden-items --cap-lints allow
END
chmod +x "$scratch/rustdoc"

# describe SOURCES FOLDER
describe() {
  cargo clean --quiet --doc
  (cd "$1" && RUSTDOC="$scratch/rustdoc" cargo doc --quiet --workspace --no-deps --lib)
  mkdir "$2"
  for crate in "${crates[@]}"; do mv "$CARGO_TARGET_DIR/doc/${crate//-/_}.json" "$2/$crate.json"; done
}

mkdir "$scratch/sources"
git archive "$released_commit" | tar -x -m -C "$scratch/sources"
# Under the present version, Cargo would take the release's builds and ours for each other.
sed -i -E 's/version = "[0-9]+\.[0-9]+\.[0-9]+"/version = "0.0.0"/' "$scratch/sources/Cargo.toml"
stage describe "$scratch/sources" "$scratch/released"
stage describe . "$scratch/present"

check() {
  "$tools/bin/cargo-semver-checks" semver-checks --release-type minor \
    --baseline-rustdoc "$scratch/released/$1.json" --current-rustdoc "$scratch/present/$1.json"
}
for crate in "${crates[@]}"; do stage check "$crate"; done
