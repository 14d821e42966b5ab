# What the steps for the Python and R packages share. Source it from the top of the checkout.

source .ci/common.sh

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Each way to install compiles erade again. So they share their dependencies' builds, and here
# alone they skip optimisation, which changes no result.
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$PWD/target}"
export CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off

# The tests compare each package with this command. With these flags, the build of
# `cargo test --workspace` is reused.
[[ -n ${ERADE_COMMAND:-} ]] || stage cargo build --workspace --all-targets --locked
export ERADE_COMMAND="${ERADE_COMMAND:-$CARGO_TARGET_DIR/debug/erade}" ERADE_EXAMPLES="$PWD/examples"
