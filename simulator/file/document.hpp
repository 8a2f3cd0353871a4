// A YAML document as a plain tree that remembers its places, with aliases and merge keys resolved.
#pragma once

#include <deque>

#include "file/diagnostics.hpp"

namespace tryst::sim::detail {

inline constexpr std::size_t most_nesting = 64;
inline constexpr std::uint64_t most_aliased_values = 50'000'000;
/// Unlike an alias, `<<` copies. A file may merge this many keys, and one more for each byte.
inline constexpr std::size_t most_merged_keys = 1'000'000;

struct value {
  enum class shape : std::uint8_t { nothing, scalar, list, map };

  shape is = shape::nothing;
  place at{};
  std::string text{};
  /// A list's items, or a map's keys and values in turn.
  std::vector<const value*> items{};

  std::size_t entries() const noexcept { return items.size() / 2; }
  const value& key(std::size_t entry) const noexcept { return *items[2 * entry]; }
  const value& operator[](std::size_t entry) const noexcept { return *items[2 * entry + 1]; }
};

/// The message for a repeated key.
std::string given_twice(const value& key, place first, const diagnostics& errors);

class document {
 public:
  /// Throws `model_error` if the text is not YAML, or is past a limit. Lesser errors are noted.
  explicit document(diagnostics& errors);

  const value& root() const noexcept { return *root_; }

  /// Keeps a value that is no part of the file.
  value& add(value made) { return values_.emplace_back(std::move(made)); }

 private:
  class builder;

  std::deque<value> values_;
  const value* root_ = nullptr;
};

}  // namespace tryst::sim::detail
