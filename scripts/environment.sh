# shellcheck shell=bash
# Sourced by the other scripts: goes to the top of the checkout and finds the Rust toolchain.

set -euo pipefail
shopt -s nullglob
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# The test harness reads the same variable, with the same default.
export VKEGL_TEST_CACHE=${VKEGL_TEST_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/vkegl-tests}
# The toolchain folder exists only where setup had to put Debian's Rust ahead of an older one.
export PATH=$VKEGL_TEST_CACHE/toolchain:$PATH:${CARGO_HOME:-$HOME/.cargo}/bin

say() { printf '==> %s\n' "$*" >&2; }
die() { printf '%s: %s\n' "$0" "$*" >&2; exit 1; }
