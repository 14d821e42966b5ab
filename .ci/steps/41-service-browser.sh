#!/usr/bin/env bash
# Whole trials through the service's pages, in Chromium.
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/common.sh

if ! command -v chromedriver >/dev/null; then
  install_from_debian chromium chromium-driver
fi
some_tests --test service -- --ignored browser::
