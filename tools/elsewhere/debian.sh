# shellcheck shell=bash
# Downloads from the system's Debian archive into a folder. It needs no root, and changes nothing
# outside that folder.

# debian_download FOLDER ARCHITECTURE APT_GET_ARGUMENT...
debian_download() (
  local codename options
  mkdir -p "$1/apt/lists/partial" "$1/apt/archives/partial"
  cd "$1" || exit
  codename=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
  # shellcheck disable=SC2016 # apt expands these
  apt-get indextargets --no-release-info --format '$(REPO_URI) $(RELEASE) main' \
    "Release: $codename" "Component: main" | sort -u | sed 's/.*/deb &\ndeb-src &/' >apt/sources.list
  options=(-qq -o "APT::Architecture=$2" -o "APT::Architectures=$2" -o "APT::Sandbox::User=$(id -un)"
    -o "Dir::Etc::SourceList=$PWD/apt/sources.list" -o Dir::Etc::SourceParts=/dev/null
    -o "Dir::State=$PWD/apt" -o Dir::State::status=/dev/null -o "Dir::Cache=$PWD/apt"
    -o Debug::NoLocking=true)
  apt-get "${options[@]}" update
  apt-get "${options[@]}" --yes --download-only "${@:3}"
)
