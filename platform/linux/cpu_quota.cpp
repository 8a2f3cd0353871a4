// /proc/self/cgroup names the program's group in each hierarchy, and /proc/self/mountinfo says
// which part of each hierarchy can be seen, and where. See cgroups(7) and proc(5).
#include "platform/linux/cpu_quota.hpp"

#include <algorithm>
#include <fstream>
#include <sstream>
#include <vector>

namespace tryst::platform {
namespace {

/// The program's group in one of the hierarchies that can limit the CPU.
struct control_group {
  bool is_version_2;
  std::string path;
};

struct mounted_hierarchy {
  bool is_version_2;
  std::string top;  ///< The group that `folder` shows.
  std::string folder;
};

bool lists_cpu(const std::string& controllers) {
  return (',' + controllers + ',').find(",cpu,") != std::string::npos;
}

/// Undoes escapes such as \040 for a space, and makes "/" empty so that paths can be joined.
std::string plain_path(std::string path) {
  for (std::size_t at = 0; at + 3 < path.size(); ++at) {
    if (path[at] != '\\') continue;
    int code = 0;
    for (const char digit : path.substr(at + 1, 3)) code = 8 * code + (digit - '0');
    path.replace(at, 4, 1, static_cast<char>(code));
  }
  return path == "/" ? "" : path;
}

/// Each line is NUMBER:CONTROLLERS:PATH, and version 2 lists no controllers.
std::vector<control_group> own_groups(const std::string& root) {
  std::vector<control_group> groups;
  std::ifstream file(root + "/proc/self/cgroup");
  for (std::string number, controllers, path; std::getline(file, number, ':') &&
                                              std::getline(file, controllers, ':') &&
                                              std::getline(file, path);) {
    if (controllers.empty() || lists_cpu(controllers))
      groups.push_back({controllers.empty(), path == "/" ? "" : path});
  }
  return groups;
}

/// Each line is ID PARENT DEVICE TOP FOLDER ... - TYPE SOURCE OPTIONS.
std::vector<mounted_hierarchy> mounted_hierarchies(const std::string& root) {
  std::vector<mounted_hierarchy> mounts;
  std::ifstream file(root + "/proc/self/mountinfo");
  for (std::string line; std::getline(file, line);) {
    std::istringstream fields(line);
    std::string skipped, top, folder, type, options;
    fields >> skipped >> skipped >> skipped >> top >> folder;
    while (fields >> skipped && skipped != "-") continue;
    fields >> type >> skipped >> options;
    if (type == "cgroup2" || (type == "cgroup" && lists_cpu(options)))
      mounts.push_back({type == "cgroup2", plain_path(top), plain_path(folder)});
  }
  return mounts;
}

/// A group with no limit has a quota of "max" in version 2, and of -1 in version 1.
std::optional<double> quota_in(const std::string& folder, bool is_version_2) {
  long long quota = 0;
  long long period = 0;
  if (is_version_2) {
    std::ifstream(folder + "/cpu.max") >> quota >> period;
  } else {
    std::ifstream(folder + "/cpu.cfs_quota_us") >> quota;
    std::ifstream(folder + "/cpu.cfs_period_us") >> period;
  }
  if (quota <= 0 || period <= 0) return std::nullopt;
  return static_cast<double>(quota) / static_cast<double>(period);
}

bool shows(const mounted_hierarchy& mount, const control_group& group) {
  // A group outside the program's namespace has a path that climbs out of it.
  const std::string path = group.path + '/';
  return mount.is_version_2 == group.is_version_2 && path.starts_with('/') &&
         path.starts_with(mount.top + '/') &&
         path.find("/../", mount.top.size()) == std::string::npos;
}

}  // namespace

std::optional<double> cpu_quota(const std::string& root) {
  std::optional<double> least;
  const std::vector<control_group> groups = own_groups(root);
  for (const mounted_hierarchy& mount : mounted_hierarchies(root)) {
    for (const control_group& group : groups) {
      if (!shows(mount, group)) continue;
      for (std::string below = group.path.substr(mount.top.size());;
           below.erase(below.rfind('/'))) {
        if (const auto quota = quota_in(root + mount.folder + below, mount.is_version_2))
          least = std::min(*quota, least.value_or(*quota));
        if (below.empty()) break;
      }
    }
  }
  return least;
}

}  // namespace tryst::platform
