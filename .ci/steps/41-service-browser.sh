#!/usr/bin/env bash
# Whole trials through the service's pages, in Chromium.
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/common.sh

if ! command -v chromedriver >/dev/null; then
  install_from_debian chromium chromium-driver
fi
# With --workspace this reuses the build of `cargo test --workspace`.
cargo test --workspace --test service -- --ignored browser::
