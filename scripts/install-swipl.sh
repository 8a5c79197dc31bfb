#!/usr/bin/env bash
# Finds or installs a SWI-Prolog that janus-swi can embed, and prints the path of its `swipl`.
set -euo pipefail

MINIMUM=90112 # 9.1.12, in the form of Prolog's `version` flag
# janus-swi bakes this prefix into its wheel and pip caches the wheel, so it must not move.
PREFIX="${SLIPCOVER_SWIPL_PREFIX:-${XDG_DATA_HOME:-$HOME/.local/share}/slipcover-py/swipl}"

source "$(dirname "$0")/apt.sh"

is_recent() {
    "$1" -g "current_prolog_flag(version, V), V >= $MINIMUM" -t halt </dev/null >/dev/null 2>&1
}

explain_and_fail() {
    cat >&2 <<'TEXT'
slipcover-py needs SWI-Prolog 9.1.12 or later, and can install it only on Debian 12 and 13.
Install it, check that `swipl --version` shows it, and run make again:
  Ubuntu   sudo add-apt-repository ppa:swi-prolog/stable && sudo apt install swi-prolog-nox
  Fedora   sudo dnf install pl pl-devel
  Arch     sudo pacman -S swi-prolog
  macOS    brew install swi-prolog
If it is not on PATH, name it: make setup SWIPL=/path/to/swipl
TEXT
    exit 1
}

# Debian 12 ships 9.0.4. Debian 13's packages run there too, so unpack them into a private
# prefix, through a private apt state, and leave the system's packages alone.
unpack_from_trixie() {
    apt_install libtcmalloc-minimal4 libgmp10 libedit2 libarchive13 libyaml-0-2 debian-archive-keyring
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    chmod 755 "$work"
    mkdir -p "$work"/{lists/partial,cache/archives/partial,parts,debs}
    local mirror
    mirror=$(apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
        awk '($1 == "bookworm" || $1 == "oldstable") && !found { print $2; found = 1 }')
    [ -n "$mirror" ] || explain_and_fail
    echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror trixie main" \
        >"$work/sources.list"
    local private=(-qq -o "Dir::Etc::sourcelist=$work/sources.list" -o "Dir::Etc::sourceparts=$work/parts"
        -o "Dir::State::lists=$work/lists" -o "Dir::Cache=$work/cache" -o "APT::Sandbox::User=$(id -un)")
    apt-get "${private[@]}" update
    (cd "$work/debs" &&
        apt-get "${private[@]}" download swi-prolog-core swi-prolog-core-packages swi-prolog-nox)
    mkdir -p "$PREFIX/bin"
    for package in "$work"/debs/*.deb; do dpkg -x "$package" "$PREFIX"; done

    local home="$PREFIX/usr/lib/swi-prolog" program library libraries
    program=$(find "$home/bin" -type f -name swipl -print -quit)
    library=$(find "$PREFIX/usr/lib" -type f -name 'libswipl.so.9.*' -print -quit)
    libraries="$home/lib/$(basename "$(dirname "$program")")"
    # janus links against this folder and keeps it as its rpath.
    for name in libswipl.so libswipl.so.9; do ln -sfn "$library" "$libraries/$name"; done
    printf '#!/bin/sh\nSWI_HOME_DIR="%s" LD_LIBRARY_PATH="%s" exec "%s" "$@"\n' \
        "$home" "$libraries" "$program" >"$work/swipl"
    sh "$work/swipl" -g "make_library_index(swi(library))" -t halt </dev/null
    # Last, so that an interrupted installation is not mistaken for a whole one.
    install -m 755 "$work/swipl" "$PREFIX/bin/swipl"
}

for candidate in "${SWIPL:-}" "$(command -v swipl || true)" "$PREFIX/bin/swipl"; do
    if [ -n "$candidate" ] && is_recent "$candidate"; then
        command -v "$candidate"
        exit
    fi
done

case "$(debian_release)" in
12)
    echo "Unpacking SWI-Prolog into $PREFIX" >&2
    unpack_from_trixie >&2
    swipl="$PREFIX/bin/swipl"
    ;;
13)
    apt_install swi-prolog-nox >&2
    swipl=/usr/bin/swipl
    ;;
*) explain_and_fail ;;
esac
is_recent "$swipl" || explain_and_fail
echo "$swipl"
