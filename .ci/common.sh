# What the scripts here share. Sourcing it moves to the repository's root.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
# A fresh checkout never reuses incremental state, and a failed assertion names its line without debug information.
export CARGO_INCREMENTAL=0 CARGO_PROFILE_DEV_DEBUG=false

# Runs a command, and says what it cost.
step() {
    local TIMEFORMAT="    took %0R s, with %0U s + %0S s of CPU: ${*//%/%%}"
    echo "==> $*"
    time "$@"
}

fail() {
    echo "error: $*" >&2
    exit 1
}

# The workspace's profiles. Another workspace that builds with them reuses this one's dependencies.
profiles() {
    sed -n '/^\[profile\./,$p' Cargo.toml
}

# Installs those of these Debian packages that are missing. Scripts that run at once take turns.
install_packages() (
    mkdir -p "$target"
    exec 9>"$target/apt.lock"
    flock 9
    if [[ $(dpkg -s "$@" 2>/dev/null | grep -c 'ok installed') -ge $# ]]; then return; fi
    as_root=(env DEBIAN_FRONTEND=noninteractive)
    if [[ $EUID -ne 0 ]]; then as_root=(sudo "${as_root[@]}"); fi
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" apt-get install -qq --no-install-recommends "$@" >/dev/null
)

install_cmake() {
    { command -v cmake && command -v make && command -v cc && command -v c++; } >/dev/null ||
        install_packages cmake make g++
}

# Unpacks an archive from `capi/make-archive`, and gives its one folder the second argument as a new name.
unpack() {
    rm -rf "$2" "$2.partial"
    mkdir -p "$2.partial"
    cmake -E chdir "$2.partial" cmake -E tar xf "$1"
    mv "$2.partial"/* "$2"
    rmdir "$2.partial"
}
