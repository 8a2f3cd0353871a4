# shellcheck shell=bash
# Sourced by the project's scripts. Moves to the top of the checkout.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

# Every build folder is made in this one.
builds=${TRYST_BUILD_ROOT:-$PWD}

# Relative paths in ccache's keys let checkouts in different folders share their objects.
export CCACHE_BASEDIR=$PWD CCACHE_NOHASHDIR=1

jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)}

# A conda environment with a compiler of its own does not see the system's libraries. Any other,
# such as the one that many users always have active, is no concern of the build's.
in_conda() {
  [[ -n ${CONDA_PREFIX:-} && -x $CONDA_PREFIX/bin/c++ ]]
}

# configure FOLDER [CMAKE_OPTION...]
configure() {
  local folder=$builds/$1 options=(--log-level=WARNING -DCMAKE_BUILD_TYPE=Release) wanted="" last=""
  shift
  if in_conda; then
    wanted=$CONDA_PREFIX
    options+=(-DCMAKE_PREFIX_PATH="$CONDA_PREFIX")
  fi
  # CMake remembers the compiler and libraries that it found, so it must forget another environment's.
  [[ ! -e $folder/environment ]] || last=$(<"$folder/environment")
  [[ $last == "$wanted" ]] || rm -rf "$folder/CMakeCache.txt" "$folder/CMakeFiles"
  # A folder that exists keeps its generator, because CMake refuses to change it.
  if [[ ! -e $folder/CMakeCache.txt ]] && command -v ninja >/dev/null; then
    options+=(-G Ninja)
  fi
  mkdir -p "$folder"
  echo "$wanted" >"$folder/environment"
  cmake -S . -B "$folder" "${options[@]}" "$@"
}

# build FOLDER [BUILD_OPTION...]
build() {
  cmake --build "$builds/$1" --parallel "$jobs" "${@:2}"
}

# run_tests FOLDER [CTEST_OPTION...]
run_tests() {
  ctest --test-dir "$builds/$1" --parallel "$jobs" --output-on-failure --no-tests=error "${@:2}"
}
