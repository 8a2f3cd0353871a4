#pragma once

#include <string>
#include <vector>

namespace tryst::sim::detail {

/// The values of `5,10`, `7..12` or `0.1..0.9:0.2`, or of a mix of those. A comma inside
/// parentheses is part of its value. Throws a `model_error` that begins with `flag`.
std::vector<std::string> expand_list(std::string_view list, const std::string& flag);

}  // namespace tryst::sim::detail
