#!/usr/bin/env bash
# Runs the linters, all of them even if one fails.
# usage: scripts/lint.sh BUILD_FOLDER [LINTER...]   (the folder holds compile_commands.json)
set -uo pipefail

build=$1
shift
python=${PYTHON:-/usr/bin/python3}

# Passes the project's files that match the pathspecs after "--" to the command before it.
on_files() {
    local command=()
    while [[ $1 != -- ]]; do
        command+=("$1")
        shift
    done
    git ls-files -z --cached --others --exclude-standard "$@" | xargs -0 "${command[@]}"
}

lint_format() {
    on_files clang-format --dry-run --Werror -- '*.c' '*.h' '*.cpp'
}

lint_tidy() {
    on_files -n 1 -P "${JOBS:-2}" clang-tidy --quiet -p "$build" -- '*.c' 2>&1 |
        sed -E '/^[0-9]+ warnings? generated\.$/d'
}

lint_layers() {
    "$python" scripts/check_layers.py
}

lint_flake8() {
    on_files "$python" -m flake8 -- '*.py'
}

lint_mypy() {
    on_files "$python" -m mypy --strict --cache-dir "$build/mypy" -- '*.py' ':!tests'
}

lint_shellcheck() {
    on_files shellcheck -- '*.sh' .ci/run packaging/debian
}

# Each package.json has a "lint" script: Prettier, ESLint and tsc for the page, Redocly for the spec.
lint_npm() {
    local manifest status=0
    for manifest in $(git ls-files '*package.json'); do
        npm --prefix "$(dirname "$manifest")" ci --no-audit --no-fund --loglevel=error &&
            npm --prefix "$(dirname "$manifest")" run --silent lint || status=1
    done
    return "$status"
}

(($# > 0)) || set -- format layers flake8 mypy shellcheck npm tidy
failed=()
for linter in "$@"; do
    echo "== $linter"
    "lint_$linter" || failed+=("$linter")
done
if ((${#failed[@]} > 0)); then
    echo "Linters that failed: ${failed[*]}" >&2
    exit 1
fi
echo "All linters passed."
