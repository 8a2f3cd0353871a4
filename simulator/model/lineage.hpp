// A copy's ancestry, as a stack of levels in one word. Each `route: all` pushes the copy's branch
// and the number of branches; a `join` pops them. Copies of one split differ in the top level only.
#pragma once

#include <bit>
#include <cstdint>

namespace tryst::sim::detail::lineage {

inline constexpr std::uint64_t original = 0;
/// What lies under the levels of a job that was split more deeply than the word can hold.
inline constexpr std::uint64_t forgotten = 0x10;
inline constexpr std::uint32_t most_copies = 1U << 15U;

// From the low end, a level is: a width w of 1 to 15 in four bits, then copies - 1 and the branch
// in w bits each.

constexpr unsigned width_of(std::uint64_t word) noexcept { return word & 0xfU; }

constexpr bool is_copy(std::uint64_t word) noexcept { return width_of(word) != 0; }

constexpr std::uint64_t push(std::uint64_t word, std::uint32_t branch,
                             std::uint32_t copies) noexcept {
  const auto width = static_cast<unsigned>(std::bit_width(copies - 1));
  if (static_cast<unsigned>(std::countl_zero(word)) < 2 * width + 4) word = forgotten;
  return (((word << width | branch) << width | (copies - 1)) << 4U) | width;
}

constexpr std::uint32_t copies(std::uint64_t word) noexcept {
  return static_cast<std::uint32_t>(word >> 4U & ((1U << width_of(word)) - 1)) + 1;
}

constexpr std::uint64_t pop(std::uint64_t word) noexcept {
  return word >> (2 * width_of(word) + 4);
}

}  // namespace tryst::sim::detail::lineage
