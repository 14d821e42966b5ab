#!/usr/bin/env bash
# Builds erade_VERSION.tar.gz in the current directory. It holds every Rust source that it needs,
# so it installs with no network. Needs knitr, rmarkdown and pandoc, for the vignette.
set -euo pipefail
repository=$(cd "$(dirname "$0")/../../.." && pwd)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

members=(crates/erade{,-bridge,-data,-report} bindings/r/src/rust)
mkdir -p "$stage/rust/.cargo"
tar -C "$repository" --exclude=tests -cf - Cargo.lock LICENSE-{APACHE,MIT} "${members[@]}" |
  tar -C "$stage/rust" -xf -
list=$(printf '"%s", ' "${members[@]}")
sed -e "s|^members = .*|members = [$list]|" -e '/^default-members/d' "$repository/Cargo.toml" \
  >"$stage/rust/Cargo.toml"

# Cargo drops the other crates' entries from the lock file, and keeps the versions of the rest.
(cd "$stage/rust" && cargo vendor --quiet --respect-source-config vendor)
cat >"$stage/rust/.cargo/config.toml" <<'END'
source.crates-io.replace-with = "vendored"
source.vendored.directory = "vendor"
END

cp -R "$repository/bindings/r" "$stage/erade"
tar -C "$stage/rust" -czf "$stage/erade/tools/rust.tar.gz" .
R CMD build "$stage/erade"
