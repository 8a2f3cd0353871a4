#pragma once

#include <fmt/format.h>

#include <string>
#include <string_view>
#include <tryst/detail/site.hpp>
#include <tryst/errors.hpp>

namespace tryst::detail {

/// Where the line is not known, the site has the name of the call in place of a file.
inline std::string to_string(site where) {
  return where.line == 0 ? where.file : fmt::format("{}:{}", where.file, where.line);
}

inline usage_error misuse(site where, std::string_view what) {
  return usage_error{fmt::format("{}: {}", to_string(where), what)};
}

}  // namespace tryst::detail
