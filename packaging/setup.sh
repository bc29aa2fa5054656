# shellcheck shell=bash
# The set-up that the scripts share. Each step does nothing, and says nothing, once it is done.
# All output goes to standard error, so that a first `packaging/run ... --json` can be piped too.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
venv=$root/.venv

say() { printf 'ofbstudio: %s\n' "$*" >&2; }
fail() { say "$@"; exit 2; }
has() { command -v "$1" >/dev/null; }

# install_packages WHAT PACKAGE...: WHAT names them for those who must install them by hand.
install_packages() {
    local what=$1 as_root=(env DEBIAN_FRONTEND=noninteractive)
    shift
    has apt-get || fail "This system lacks $what, and only Debian and Ubuntu are set up" \
        "automatically. Use your package manager (Debian's names: $*), then run this again."
    local by_hand="As root, run \`apt-get update && apt-get install $*\`, then run this again."
    if ((EUID != 0)); then
        has sudo || fail "This system lacks $what, and has no sudo. $by_hand"
        as_root=(sudo "${as_root[@]}")
    fi
    say "Installing system packages: $*"
    "${as_root[@]}" true || fail "That needs root. $by_hand"
    # The first finishes an interrupted installation. Either may fail for unrelated reasons, such
    # as one dead package source, and the installation still succeed.
    "${as_root[@]}" dpkg --configure -a >&2 || true
    "${as_root[@]}" apt-get update -qq >&2 || true
    "${as_root[@]}" apt-get install -qq -y --no-install-recommends -o DPkg::Lock::Timeout=300 \
        "$@" >&2 || fail "The packages could not be installed. $by_hand"
    known_libraries=
}

# need_tools COMMAND[:PACKAGE]...
need_tools() {
    local tool commands=() packages=()
    for tool in "$@"; do
        has "${tool%%:*}" || { commands+=("${tool%%:*}"); packages+=("${tool#*:}"); }
    done
    ((${#packages[@]} == 0)) || install_packages "${commands[*]}" "${packages[@]}"
}

# Where there is no list of libraries, as on macOS, it is left to the program to say what it lacks.
has_library() {
    [[ -n ${known_libraries:=$(PATH=$PATH:/sbin:/usr/sbin ldconfig -p 2>/dev/null)} ]] || return 0
    [[ $known_libraries == *$'\t'"$1 "* ]]
}

need_qt_libraries() {
    local library package libraries=() packages=()
    while read -r library package; do
        if [[ $library != '#'* ]] && ! has_library "$library"; then
            libraries+=("$library")
            packages+=("$package")
        fi
    done <"$root/resources/qt-libraries.txt"
    ((${#packages[@]} == 0)) || install_packages "${libraries[*]}" "${packages[@]}"
}

# need_test_tools [--light]. A test is skipped where its tool is missing.
need_test_tools() {
    local large=(octave-cli:octave grcc:gnuradio)
    if [[ ${1:-} == --light ]]; then
        large=()
    elif has apt-get && ! { has octave-cli && has grcc; }; then
        say "The tests run our exports in Octave and GNU Radio, which will be installed first:" \
            "about 1.4 GB on disk. \`packaging/test --light\` runs the tests that need neither."
        [[ ! -t 0 ]] || read -r -t 15 -p "Ctrl+C stops; Enter, or 15 s, goes on. " || echo >&2
    fi
    need_qt_libraries
    has apt-get || return 0
    need_tools gcc g++ iverilog xvfb-run:xvfb xauth "${large[@]}"
    [[ -e /usr/include/stdio.h ]] || install_packages "the C headers" libc6-dev
    [[ -e /usr/include/liquid/liquid.h ]] || install_packages "liquid-dsp" libliquid-dev
}

is_recent_python() { "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; }

# Prints the interpreter to make environments with: $PYTHON, or the first that is recent enough.
find_python() {
    local candidate
    if [[ -n ${PYTHON:-} ]]; then
        is_recent_python "$PYTHON" || fail "PYTHON=$PYTHON is not Python 3.11 or later."
        echo "$PYTHON"
        return
    fi
    has python3 || install_packages "Python 3.11 or later" python3 python3-venv
    for candidate in python3 python3.{14,13,12,11}; do
        if is_recent_python "$candidate"; then
            echo "$candidate"
            return
        fi
    done
    fail "Python 3.11 or later is needed, and this is $(python3 --version 2>&1). Install one" \
        "(Ubuntu 22.04: \`sudo apt-get install python3.11\`; macOS: \`brew install python\`)." \
        "If it is not on the PATH, name it: PYTHON=/path/to/python3 $0"
}

# Prints an interpreter that can make environments.
need_python() {
    local python package
    python=$(find_python) || exit
    if ! "$python" -c 'import ensurepip' 2>/dev/null; then
        package=$("$python" -c 'import sys; print("python3.%d-venv" % sys.version_info[1])')
        install_packages "Python's venv module" "$package"
    fi
    echo "$python"
}

# make_venv FOLDER: a new, empty environment.
make_venv() {
    local python
    python=$(need_python) || exit
    "$python" -m venv "$1" >&2 || fail "Could not make a Python environment in $1."
}

# pip_install FOLDER ARGUMENT...
pip_install() {
    "$1/bin/python" -I -m pip install --quiet --disable-pip-version-check "${@:2}" >&2 ||
        fail "pip could not install the packages. Check the network and its message above," \
            "then run this again."
}

# need_venv [EXTRA]: the checkout, installed in .venv with that extra of pyproject.toml.
need_venv() {
    local python=$venv/bin/python script=$root/packaging/environment.py
    "$python" -I "$script" --is-ready "${1:-}" 2>/dev/null && return
    if is_recent_python "$python"; then
        python=$(readlink -f "$python")
    else
        python=$(need_python) || exit
    fi
    "$python" -I "$script" "${1:-}" || exit
}
