#!/usr/bin/env bash
# Installs the missing system packages of the named groups.
# usage: scripts/setup.sh GROUP...   (build, run, measure, test, lint, bench, package)
set -euo pipefail

# One need a line. "command:package" is met by that command on PATH, wherever it came from.
# OpenBLAS must be the pthread build: the serial one gives wrong results to concurrent callers.
needs_of() {
    case $1 in
    build) printf '%s\n' gcc:gcc libc6-dev make:make cmake:cmake pkg-config:pkg-config \
        libmicrohttpd-dev libjansson-dev libopenblas-pthread-dev liblapacke-dev libuv1-dev \
        libsqlite3-dev libpq-dev libcurl4-openssl-dev libssl-dev zlib1g-dev libzip-dev \
        libexpat1-dev libjs-three node-js-yaml ;;
    run) printf '%s\n' curl:curl jq:jq ;;
    measure) printf '%s\n' python3-scipy python3-yaml python3-jsonschema ;;
    test) printf '%s\n' check curl:curl jq:jq openssl:openssl postgresql python3-pytest \
        node:nodejs npm:npm python3-openpyxl python3-gmsh python3-ezdxf python3-matplotlib \
        occt-draw libocct-draw-dev python3-pil python3-selenium "$(browser)" ;;
    lint) printf '%s\n' git:git check clang-format:clang-format clang-tidy:clang-tidy \
        shellcheck:shellcheck python3-flake8 python3-mypy python3-numpy node:nodejs npm:npm ;;
    bench) printf '%s\n' g++:g++ python3-matplotlib python3-open3d libsisl-dev \
        libocct-{foundation,modeling-data,modeling-algorithms}-dev ;;
    package) printf '%s\n' dpkg-dev file:file ;;
    *) echo "setup: no group '$1'" >&2 && return 2 ;;
    esac
}

# Each driver package brings its browser.
browser() {
    if grep -qsE '^ID(_LIKE)?=.*ubuntu' /etc/os-release; then
        echo chromedriver:chromium-chromedriver
    else
        echo chromedriver:chromium-driver
    fi
}

is_met() {
    if [[ $1 == *:* ]]; then
        command -v "${1%%:*}" >/dev/null
    else
        dpkg-query --show --showformat '${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
    fi
}

apt_get() {
    local elevate=()
    ((EUID == 0)) || elevate=(sudo)
    "${elevate[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 "$@"
}

needs=$(for group in "$@"; do needs_of "$group" || exit; done | sort -u)
missing=()
for need in $needs; do
    is_met "$need" || missing+=("${need#*:}")
done
((${#missing[@]} > 0)) || exit 0

if ! command -v apt-get >/dev/null; then
    echo "This system has no apt. batten needs the equivalents of these Debian packages:"
    printf '  %s\n' "${missing[@]}"
    exit 0
fi
if ((EUID != 0)) && ! command -v sudo >/dev/null; then
    echo "setup: there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
    exit 1
fi

echo "Installing: ${missing[*]}"
# One unreachable third-party source fails the update, but need not fail the installation.
apt_get update || echo "setup: some package lists could not be updated" >&2
apt_get install --yes --no-install-recommends "${missing[@]}" >/dev/null
