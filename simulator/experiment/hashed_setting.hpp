// Finds which setting has changed, from a hash alone.
//
// Each step of `fingerprint` can be undone. So if all the settings but one are as they were, the
// saved hash gives the value that the one had. Solving for any other gives 64 random bits, which
// almost never make a number that a person would write.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace tryst::sim::detail {

struct hashed_setting {
  /// Puts a `word` as text, or gives nothing if the setting is unlikely ever to have had it.
  using reader = std::function<std::optional<std::string>(std::uint64_t word)>;

  std::string name;
  /// What `hash_part` makes of the value.
  std::uint64_t word = 0;
  reader read{};
  /// If there are some, the word is their `fingerprint`.
  std::vector<hashed_setting> parts{};
};

/// One step of `fingerprint`.
std::uint64_t hash_after(std::uint64_t before, std::uint64_t word) noexcept;

hashed_setting hashed_together(std::vector<hashed_setting> parts);

// Readers.
std::optional<std::string> likely_count(std::uint64_t word);
std::optional<std::string> likely_number(std::uint64_t word);
/// For a `std::optional` of what `inner` reads.
hashed_setting::reader likely_optional(hashed_setting::reader inner);

struct changed_setting {
  std::string name;
  std::string before;
  std::string now;

  /// Such as `seed: 1, where this run has 2`.
  std::string describe(std::string_view subject) const;
};

/// The one setting that would give the hash `saved` if it had another value.
std::optional<changed_setting> find_change(const hashed_setting& now, std::uint64_t saved);

}  // namespace tryst::sim::detail
