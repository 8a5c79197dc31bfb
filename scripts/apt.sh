# Debian helpers shared by the set-up scripts.

# Prints Debian's major version, or nothing on another system.
debian_release() {
    [ -r /etc/os-release ] || return 0
    (. /etc/os-release && if [ "${ID:-}" = debian ]; then echo "${VERSION_ID:-}"; fi)
}

can_install() {
    [ "$(id -u)" = 0 ] || { command -v sudo >/dev/null && sudo true; }
}

# Installs those of the given packages that are missing.
apt_install() {
    local missing=() sudo=() package
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if ! can_install; then
        echo "Some packages are missing. Have this run as root, and then try again:" >&2
        echo "  apt-get update && apt-get install ${missing[*]}" >&2
        exit 1
    fi
    echo "Installing ${missing[*]}" >&2
    [ "$(id -u)" = 0 ] || sudo=(sudo)
    # An unrelated source that cannot be reached must not stop the installation.
    "${sudo[@]}" apt-get -qq update || true
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq install --no-install-recommends "${missing[@]}" >/dev/null
}
