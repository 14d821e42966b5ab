# What the steps share. Source it from the top of the checkout.

# A program written against this commit must keep working.
released_commit=8f1596b

stage() { printf -- '-- %s (at %s s)\n' "$*" "$SECONDS"; "$@"; }

as_root() { if ((EUID == 0)); then "$@"; else sudo "$@"; fi; }

install_from_debian() {
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y "$@"
}
