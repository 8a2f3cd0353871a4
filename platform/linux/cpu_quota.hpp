#pragma once

#include <optional>
#include <string>

namespace tryst::platform {

/// The cores' worth of time that this program's control groups allow it: the least quota of its own
/// group and those above it, in version 1 or 2. `root` is put before each path that is read.
std::optional<double> cpu_quota(const std::string& root = "");

}  // namespace tryst::platform
