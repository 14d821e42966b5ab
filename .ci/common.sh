# What the steps share. Source it from the top of the checkout.

# A program written against this commit must keep working.
released_commit=8f1596b

stage() { printf -- '-- %s (at %s s)\n' "$*" "$SECONDS"; "$@"; }

# some_tests ARGUMENT...: `cargo test`, which also fails if a filter leaves no test to run. With
# --workspace it reuses the build of `cargo test --workspace`.
some_tests() {
  cargo test --workspace "$@" | awk '{ print } /^test result/ { ran += $4 } END { exit !ran }'
}

as_root() { if ((EUID == 0)); then "$@"; else sudo "$@"; fi; }

install_from_debian() {
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y "$@"
}

# prepare_r_script SCRIPT PACKAGE...: installs what it needs, lints it, and builds the command.
prepare_r_script() {
  local script=$1 packages=(lintr "${@:2}")
  if ! command -v Rscript >/dev/null ||
    ! Rscript -e 'stopifnot(commandArgs(TRUE) %in% .packages(TRUE))' "${packages[@]}"; then
    install_from_debian --no-install-recommends r-base-core "${packages[@]/#/r-cran-}"
  fi
  # With --workspace this reuses the build of `cargo test --workspace`.
  cargo build --workspace --locked --quiet
  stage Rscript -e 'options(lintr.linter_file = normalizePath("bindings/r/.lintr"))' \
    -e 'found <- lintr::lint(commandArgs(TRUE)); print(found); quit(status = length(found) > 0)' "$script"
}
