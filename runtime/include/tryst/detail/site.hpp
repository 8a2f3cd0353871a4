#pragma once

namespace tryst::detail {

/// A line of the user's source. `std::source_location` would do, but clang 14 lacks it.
struct site {
  const char* file;
  int line;

  /// As a default argument, this is the line of the call.
  static constexpr site here(const char* file = __builtin_FILE(), int line = __builtin_LINE()) {
    return {file, line};
  }
};

}  // namespace tryst::detail
