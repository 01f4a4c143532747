# shellcheck shell=bash
# What the steps share. A step sources this file, and then runs in the repository's root and stops at its first error.
#
# TEGULA_TOOLS      The folder into which tools are installed. It is `tools` in Cargo's target folder by default.
# TEGULA_TOOLCHAIN  A Rust toolchain to use for other targets, as the folder that holds its `bin` and `lib`.
# TEGULA_CHECK      A command to run on each `tegula` that a step builds, which finds that program in `TEGULA`.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

target_dir=$(realpath -m "${CARGO_TARGET_DIR:-target}")
tools=$(realpath -m "${TEGULA_TOOLS:-$target_dir/tools}")
mkdir -p "$tools"

# Every SIMD level is built, and nothing is kept for a later edit.
unset TEGULA_ONLY_SIMD
export CARGO_INCREMENTAL=0

# conda-forge's Rust of this version has the standard libraries for macOS and Windows.
conda_rust=1.96.0

fail() {
  echo "error: $*" >&2
  exit 1
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# Installs those of the named Debian packages that are missing.
apt_install() {
  local package missing=()
  for package; do
    [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  as_root apt-get update -qq
  as_root apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=600 "${missing[@]}"
}

# conda_install FOLDER PACKAGE...: installs packages of conda-forge in a folder below the tools, unless they are there.
conda_install() {
  local prefix=$tools/$1 command=create
  shift
  [[ -f $prefix/installed ]] && grep -qxF "$*" "$prefix/installed" && return
  command -v micromamba >/dev/null || fail "micromamba is needed to install $*"
  [[ -d $prefix/conda-meta ]] && command=install
  micromamba "$command" --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge "$@"
  echo "$*" >>"$prefix/installed"
}

# Puts a program on the PATH, from conda-forge's package of the same name if it is not there yet.
use_program() {
  command -v "$1" >/dev/null && return
  conda_install "$1" "$1"
  PATH=$PATH:$tools/$1/bin
}

# Installs packages of PyPI, with pip's arguments, in the tools' virtual environment, and puts that first on the PATH.
pip_install() {
  if ! "$tools/python/bin/python" -m pip --version &>/dev/null; then
    python3 -c 'import ensurepip' 2>/dev/null || apt_install python3-venv
    python3 -m venv --clear "$tools/python"
  fi
  PATH=$tools/python/bin:$PATH
  python -m pip install --quiet --disable-pip-version-check --no-compile "$@"
}

# use_target TRIPLE: lets `cargo` build for a target when it is given "${target_flags[@]}".
#
# The standard library is rustup's if rustup can add it. Otherwise the toolchain is conda-forge's, and where that has no
# library for the target either, the flags have Cargo build one from source.
use_target() {
  local triple=$1 toolchain=${TEGULA_TOOLCHAIN:-}
  target_flags=(--target "$triple")
  if [[ -z $toolchain ]]; then
    has_target "$triple" && return
    # Once rustup has failed, it is not waited for again.
    [[ ! -d $tools/rust ]] && timeout 120 rustup target add "$triple" && return
    toolchain=$tools/rust
    conda_install rust {rust,rust-src,rust-std-aarch64-apple-darwin,rust-std-x86_64-pc-windows-msvc}="$conda_rust"
  fi
  PATH=$toolchain/bin:$PATH
  if ! has_target "$triple"; then
    export RUSTC_BOOTSTRAP=1
    target_flags+=(-Zbuild-std)
  fi
}

has_target() {
  compgen -G "$(rustc --print target-libdir --target "$1")/libstd-*.rlib" >/dev/null
}

# check_command NAME WORD...: runs TEGULA_CHECK, if it is set, on the `tegula` that these words start.
check_command() {
  [[ -n ${TEGULA_CHECK:-} ]] || return 0
  local wrapper=$target_dir/platforms/tegula-$1
  shift
  mkdir -p "$(dirname "$wrapper")"
  printf '#!/usr/bin/env bash\nexec %s "$@"\n' "${*@Q}" >"$wrapper"
  chmod +x "$wrapper"
  TEGULA=$wrapper bash -c "$TEGULA_CHECK"
}

# Lets Cargo build for 64-bit Arm Linux with "${target_flags[@]}", and run what it built with "${qemu[@]}".
use_arm() {
  apt_install qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross
  use_target aarch64-unknown-linux-gnu
  # One of the first such processors, so that an instruction of a later one faults.
  qemu=(qemu-aarch64 -cpu cortex-a53)
  export QEMU_LD_PREFIX=/usr/aarch64-linux-gnu CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=${qemu[*]}
}

# For the steps that only check code. With the released commit's profile, they all share its dependencies.
use_released_profile() {
  export CARGO_PROFILE_DEV_LTO=false
}
