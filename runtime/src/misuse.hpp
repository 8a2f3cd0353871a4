#pragma once

#include <fmt/format.h>

#include <string>
#include <string_view>
#include <tryst/detail/site.hpp>
#include <tryst/errors.hpp>

namespace tryst::detail {

inline std::string to_string(site where) { return fmt::format("{}:{}", where.file, where.line); }

inline usage_error misuse(site where, std::string_view what) {
  return usage_error{fmt::format("{}: {}", to_string(where), what)};
}

}  // namespace tryst::detail
