#pragma once

#include <cstdint>

namespace tryst::detail {

/// SplitMix64 (Steele, Lea and Flood, 2014): quick, and the same on every platform, so that a seed
/// replays anywhere.
class small_random {
 public:
  explicit small_random(std::uint64_t seed) noexcept : state_(seed) {}

  std::uint64_t next() noexcept {
    std::uint64_t bits = state_ += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31U);
  }

  /// A number from 0 to `bound - 1`, for a bound below 2^32.
  std::size_t below(std::size_t bound) noexcept { return ((next() >> 32U) * bound) >> 32U; }

 private:
  std::uint64_t state_;
};

}  // namespace tryst::detail
