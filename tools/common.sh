# shellcheck shell=bash
# Sourced by the project's scripts. Moves to the top of the checkout.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

# Every build folder is made in this one.
builds=${TRYST_BUILD_ROOT:-$PWD}

# Relative paths in ccache's keys let checkouts in different folders share their objects.
export CCACHE_BASEDIR=$PWD CCACHE_NOHASHDIR=1

jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}

# configure FOLDER [CMAKE_OPTION...]
configure() {
  local folder=$builds/$1 generator=()
  shift
  # A folder that exists keeps its generator, because CMake refuses to change it.
  if [[ ! -e $folder/CMakeCache.txt ]] && command -v ninja >/dev/null; then
    generator=(-G Ninja)
  fi
  cmake -S . -B "$folder" "${generator[@]}" --log-level=WARNING -DCMAKE_BUILD_TYPE=Release "$@"
}

# build FOLDER [BUILD_OPTION...]
build() {
  cmake --build "$builds/$1" --parallel "$jobs" "${@:2}"
}

# run_tests FOLDER [CTEST_OPTION...]
run_tests() {
  ctest --test-dir "$builds/$1" --parallel "$jobs" --output-on-failure --no-tests=error "${@:2}"
}
