# shellcheck shell=bash
# Sourced by the scripts that install Debian's packages, in place of environment.sh.

# shellcheck source=scripts/environment.sh
. "$(dirname "${BASH_SOURCE[0]}")/environment.sh"

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    else
        command -v sudo >/dev/null || die "this needs root or sudo"
        sudo "$@"
    fi
}

# Prints the packages that these lists name.
listed_packages() {
    awk '{ sub(/#.*/, ""); if (NF) print $1 }' "$@" | sort -u
}

install_packages() {
    say "Installing $*"
    as_root apt-get update -qq || say "Some package sources did not answer; going on with the others"
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends --no-remove \
        -o DPkg::Lock::Timeout=300 "$@" >/dev/null
}

# Prints the mirror that apt gets Debian 12 from. Before the first apt-get update there are no Release files, so the
# second query reads only the list of sources.
debian_mirror() {
    # shellcheck disable=SC2016 # apt expands this, not the shell
    local format='$(REPO_URI)'
    {
        apt-get indextargets --format "$format" 'Origin: Debian' 'Codename: bookworm'
        apt-get indextargets --format "$format" --no-release-info 'Release: bookworm' 'Component: main'
    } | sed -n '1s|/$||p'
}
