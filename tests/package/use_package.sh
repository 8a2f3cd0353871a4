#!/usr/bin/env bash
# use_package.sh CASE SOURCE BUILD SETTINGS: installs or uses tryst outside the checkout.
set -euo pipefail
name=$1 source=$2 build=$3 settings=$4
unset CMAKE_BUILD_TYPE
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

hide_other_dependencies=(--no-warn-unused-cli)
for package in doctest yaml-cpp CLI11 nlohmann_json muparser; do
  hide_other_dependencies+=("-DCMAKE_DISABLE_FIND_PACKAGE_$package=ON")
done

configure() {
  cmake -S "$source/tests/package/consumer" -B consumer -C "$settings" -Werror=dev "$@"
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
  cp -R "$source"/{CMakeLists.txt,LICENSE,README.md,cmake,docs,packaging,runtime} repository
  cp -R "$source"/{examples,platform,schema,simulator,topologies} repository
  git -C repository add .
  git -C repository -c user.name=test -c user.email=test@example.invalid commit --quiet -m tryst
}

# try_installed PREFIX
try_installed() {
  local flags
  "$1/bin/tryst" run fork-merge | grep 'finished at time 184'
  "$1/bin/tryst" run "$1/share/tryst/topologies/fork-merge.yaml" >/dev/null
  "$1/bin/tryst-slotted-ring" run four-stations | grep 'finished at time 6'
  [[ -s $1/share/tryst/schema/model.schema.json && -s $1/include/tryst/sim.hpp ]]
  grep -q "$("$1/bin/tryst" --version)" "$1/share/man/man1/tryst.1"
  grep -qF 'max\-rollbacks' "$1/share/man/man1/tryst.1"
  # shellcheck source=packaging/completion.bash
  source "$1/share/bash-completion/completions/tryst"
  [[ $(completions "$1/bin/tryst" sw) == sweep ]]
  [[ $(completions "$1/bin/tryst" run sli) == sliding-window ]]
  [[ $(completions "$1/bin/tryst" run ring --protocol re) == recurrence ]]
  [[ $(completions "$1/bin/tryst" run ring --protocol = t) == time-warp ]]
  [[ $(completions "$1/bin/tryst" run --json sli) == sliding-window ]]
  flags=$(completions "$1/bin/tryst" adhoc --va)
  [[ $flags == "--validate --variant" ]]
}

completions() {
  COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
  _tryst "$1" || true
  echo "${COMPREPLY[*]}"
}

# fake_package NAME VERSION TARGET...: another version of a dependency, in the folder NAME.
fake_package() {
  mkdir "$1"
  echo "set(PACKAGE_VERSION $2)" >"$1/$1ConfigVersion.cmake"
  printf 'add_library(%s INTERFACE IMPORTED)\n' "${@:3}" >"$1/$1Config.cmake"
}

# refused MESSAGE CMAKE_OPTION...
refused() {
  rm -rf consumer
  if configure "${@:2}" 2>errors; then exit 1; fi
  tr -s '\n ' ' ' <errors | grep -E "$1"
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
    refused "tryst::simulator needs" -DUSE_SIMULATOR=ON "${hide_other_dependencies[@]}"
    ;;
  other_versions)
    install_package
    fake_package Boost 1.999.0 Boost::context Boost::fiber
    fake_package fmt 7.1.3 fmt::fmt
    refused 'needs, Boost [0-9.]+ .but found 1.999.0: set Boost_DIR' -DBoost_DIR="$PWD/Boost"
    refused 'needs, fmt [0-9.]+ .but found 7.1.3: set fmt_DIR' -Dfmt_DIR="$PWD/fmt"
    refused 'but found 7.1.3' -Dfmt_DIR="$PWD/fmt" -DFIND_FIRST=fmt
    ;;
  own_versions)
    install_package
    minor=$(sed -n 's/^CMAKE_PROJECT_VERSION_MINOR:STATIC=//p' "$build/CMakeCache.txt")
    for earlier in 0.0 0.1 "0.$minor"; do
      configure -DVERSION="$earlier" "${hide_other_dependencies[@]}"
    done
    for later in "0.$((minor + 1))" 1.0; do
      refused "compatible with requested version \"$later\"" -DVERSION="$later"
    done
    ;;
  ranks)
    install_package
    ring=(-DCOMPONENT=ranks -DSOURCE="$source/examples/ring_on_ranks.cpp")
    refused 'tryst::ranks needs MPI' "${ring[@]}" -DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON
    rm -rf consumer
    configure "${ring[@]}" "${hide_other_dependencies[@]}"
    cmake --build consumer
    launcher=$(sed -n 's/^MPIEXEC_EXECUTABLE:FILEPATH=//p' "$build/CMakeCache.txt")
    [[ $(timeout 60 "$launcher" -n 2 consumer/consumer) == "2000 hops in 1000 laps" ]]
    if [[ -x installed/bin/tryst-mpi ]]; then
      configure -DCOMPONENT=mpi -DSOURCE="$source/simulator/mpi/main.cpp" -U 'CMAKE_DISABLE_*'
      cmake --build consumer
      timeout 60 "$launcher" -n 2 consumer/consumer run fork-merge | grep 'finished at time 184'
    fi
    ;;
  shared_library)
    install_package
    # No dependency may be named by its path, and the project's own METIS must be the one linked.
    if grep -rE '/lib[^/]*\.(so|dylib)' installed/lib*/cmake; then exit 1; fi
    mkdir metis
    cp "$(sed -n 's/^METIS_LIBRARY:FILEPATH=//p' "$build/CMakeCache.txt")" metis
    configure -DUSE_SIMULATOR=ON -DAS_SHARED_LIBRARY=ON -DMETIS_LIBRARY="$(echo "$PWD"/metis/*)"
    cmake --build consumer --verbose >commands
    grep -q "$PWD/metis" commands
    [[ $(consumer/host consumer/libconsumer.*) == 42 ]]
    ;;
  own_protocol)
    install_package
    cp -R "$source/examples/simulator/protocol" project
    cmake -S project -B project/build -C "$settings" -Werror=dev
    cmake --build project/build
    project/build/chandy_misra run fork-merge --protocol chandy-misra --processors 2 --explain \
      --html replay.html >steps
    grep "digest $(installed/bin/tryst run fork-merge | sed -n 's/.*digest //p')" steps
    grep -q 'fork offers a null message for' steps
    grep -q 'merge can take job source#1 for time 5 from fast' replay.html
    ;;
  lab_starter)
    install_package
    [[ -z $(find installed -name 'answers*') ]]
    cp -R installed/share/doc/tryst/docs/labs/starter project
    # A student replaces this file, and must then pass.
    cp "$source/docs/labs/answers/nulls.cpp" project
    cmake -S project -B project/build -C "$settings" -Werror=dev
    cmake --build project/build
    project/build/my-tryst verify --protocol my-nulls --models 2
    if project/build/my-tryst verify --protocol my-windows --models 2; then exit 1; fi
    ;;
  tarball)
    cpack --config "$build/CPackConfig.cmake" -B packages -G TGZ
    tar -xf packages/*.tar.gz
    try_installed tryst-*/
    ;;
  standalone)
    "$source/packaging/standalone" "$build/bin/tryst" packages
    mkdir "a folder"
    tar -xf packages/*.tar.gz -C "a folder" --strip-components=1
    ln -s "a folder/tryst" link
    iconv -t UTF-16 "a folder/topologies/fork-merge.yaml" >"a folder/wide.yaml"
    LD_DEBUG=files ./link run "a folder/wide.yaml" 2>loaded | grep 'finished at time 184'
    # The loader's log ends with the program's part, after those of the launcher's own commands.
    sed -n '\|file=.*/lib/tryst |,$ s/.*calling init: //p' loaded >libraries
    grep -q 'gconv/UTF-16.so' libraries
    if grep -v "a folder/lib/" libraries; then exit 1; fi
    [[ $(./link run "a folder/examples/simulator/help-desk.yaml" | grep -o 'digest .*') == \
      "$("$build/bin/tryst" run "$source/examples/simulator/help-desk.yaml" | grep -o 'digest .*')" ]]
    for package in libc6 libstdc++6 libmetis5 libcli11-dev; do
      grep -qi copyright "a folder/licences/$package.txt"
    done
    ;;
  deb)
    cpack --config "$build/CPackConfig.cmake" -B packages -G DEB
    dpkg-deb --field packages/*.deb Depends | grep libmetis5
    dpkg-deb --extract packages/*.deb root
    try_installed root/usr
    tryst_ROOT=$scratch/root/usr consume -DUSE_SIMULATOR=ON
    ;;
  git_url)
    # A Debug build is the quickest to make, and must give the digests of a Release one.
    make_repository
    git clone --quiet "file://$scratch/repository" clone
    cmake -S clone -B clone/build -C "$settings" -DCMAKE_BUILD_TYPE=Debug -DTRYST_MPI=OFF \
      -DCMAKE_CXX_FLAGS_DEBUG= -DCMAKE_INTERPROCEDURAL_OPTIMIZATION=OFF
    cmake --build clone/build --parallel 2
    cmake --install clone/build --prefix installed >/dev/null
    rm -rf clone
    try_installed installed
    TRYST=$scratch/installed/bin/tryst PYTHONPATH=$source/tests/simulator/support \
      python3 -B "$source/tests/compatibility/stored_files_test.py"
    ;;
  *)
    echo "there is no case '$name'" >&2
    exit 2
    ;;
esac
