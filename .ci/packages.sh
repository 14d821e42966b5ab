# What the steps for the Python and R packages share. Source it from the top of the checkout.

source .ci/common.sh

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$PWD/target}"

# The tests compare each package with this command. With --workspace, the build of
# `cargo test --workspace` is reused.
[[ -n ${ERADE_COMMAND:-} ]] || stage cargo build --workspace --locked
export ERADE_COMMAND="${ERADE_COMMAND:-$CARGO_TARGET_DIR/debug/erade}" ERADE_EXAMPLES="$PWD/examples"
