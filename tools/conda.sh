# shellcheck shell=bash
# Sourced, in place of common.sh, by the scripts that make a conda environment.
# shellcheck source=tools/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

# make_environment FILE PREFIX
make_environment() {
  local tool
  # An installer may have left only a shell function on the path, and the program in a variable.
  for tool in micromamba "${MAMBA_EXE:-mamba}" "${CONDA_EXE:-conda}" ""; do
    command -v "$tool" >/dev/null && break
  done
  if [[ -z $tool ]]; then
    echo "This needs micromamba, mamba or conda, and none of them is on the path." >&2
    echo "Install one, such as the mamba of Miniforge, which needs no root. Then try again." >&2
    exit 1
  fi
  echo "Installing the packages of $1 into $2" >&2
  rm -rf "$2"
  CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true CONDA_CHANNEL_PRIORITY=strict \
    "$tool" env create --quiet --file "$1" --prefix "$2" >&2
}

# enter_environment FILE FOLDER: makes the environment, unless it was made from the same file.
enter_environment() {
  local prefix=$builds/$2
  if [[ ! -f $prefix/made-from.yml || $(<"$1") != "$(<"$prefix/made-from.yml")" ]]; then
    make_environment "$1" "$prefix"
    cp "$1" "$prefix/made-from.yml"
  fi
  export CONDA_PREFIX=$prefix PATH=$prefix/bin:$PATH
  # These may be left from another environment.
  unset CC CXX CPPFLAGS CXXFLAGS LDFLAGS
}
