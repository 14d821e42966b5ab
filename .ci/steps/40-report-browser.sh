#!/usr/bin/env bash
# Opens reports in Chromium: no error, no request, no text that overlaps or is cut off.
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/common.sh

# Text is measured, so the fonts matter.
if ! command -v chromedriver >/dev/null || ! command -v python3 >/dev/null ||
  [[ -z $(fc-list "Liberation Sans") ]]; then
  install_from_debian chromium chromium-driver fonts-liberation python3
fi
# With --workspace this reuses the build of `cargo test --workspace`.
cargo build --workspace --locked --quiet
erade=${CARGO_TARGET_DIR:-target}/debug/erade

reports=$(mktemp -d)
trap 'rm -rf "$reports"' EXIT
for study in examples/{ecmo,three-arms,normal,survival,counts,ordinal,dose-finding,events}.toml crates/erade-report/tests/studies/crowded.toml; do
  "$erade" report "$study" --trials 1000 -o "$reports/$(basename "$study" .toml).html"
done
"$erade" report examples/michigan.toml --data examples/michigan.csv -o "$reports/michigan.html"
python3 .ci/report_browser.py "$reports"/*.html
