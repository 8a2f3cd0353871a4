#pragma once

#include <span>
#include <string_view>

namespace tryst::sim::detail {

/// A script or style sheet of this folder, named without its extension.
struct asset {
  std::string_view name;
  std::string_view text;
};

std::span<const asset> assets();

}  // namespace tryst::sim::detail
