#!/usr/bin/env bash
# use_package.sh CASE SOURCE BUILD SCRATCH SETTINGS: builds and runs consumer/ against tryst.
set -euo pipefail
name=$1 source=$2 build=$3 scratch=$4 settings=$5
unset CMAKE_BUILD_TYPE
rm -rf "$scratch"
mkdir -p "$scratch"
cd "$scratch"

hide_other_dependencies=(--no-warn-unused-cli)
for package in doctest yaml-cpp CLI11 nlohmann_json muparser; do
  hide_other_dependencies+=("-DCMAKE_DISABLE_FIND_PACKAGE_$package=ON")
done

configure() {
  cmake -S "$source/tests/package/consumer" -B consumer -C "$settings" "$@"
}

consume() {
  configure "$@"
  cmake --build consumer
  [[ $(consumer/consumer) == 42 ]]
}

# The installation is moved, so that a path built into it would not be found.
install_package() {
  cmake --install "$build" --prefix "$scratch/staging" >/dev/null
  mv staging installed
  export tryst_ROOT=$scratch/installed
}

# A repository of the working tree, which may differ from any commit.
make_repository() {
  unset "${!GIT_@}"
  export GIT_CONFIG_GLOBAL=/dev/null
  git init --quiet --initial-branch=main repository
  cp -R "$source"/{CMakeLists.txt,LICENSE,cmake,runtime} repository
  git -C repository add .
  git -C repository -c user.name=test -c user.email=test@example.invalid commit --quiet -m tryst
}

case $name in
  add_subdirectory)
    consume -DTRYST_FOLDER="$source" "${hide_other_dependencies[@]}"
    ;;
  fetch_content)
    make_repository
    consume -DTRYST_URL="file://$scratch/repository" "${hide_other_dependencies[@]}"
    ;;
  find_package)
    install_package
    consume "${hide_other_dependencies[@]}"
    ;;
  missing_simulator)
    install_package
    if configure -DUSE_SIMULATOR=ON "${hide_other_dependencies[@]}" 2>errors; then exit 1; fi
    grep "tryst::simulator needs" errors
    ;;
  simulator)
    install_package
    consume -DUSE_SIMULATOR=ON
    installed/bin/tryst run fork-merge
    installed/bin/tryst run installed/share/tryst/topologies/fork-merge.yaml
    ;;
  *)
    echo "there is no case '$name'" >&2
    exit 2
    ;;
esac
