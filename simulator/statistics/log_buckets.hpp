#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "base/time.hpp"

namespace tryst::sim::detail {

/// Sorts lengths of time into 2^`FineBits` buckets for each doubling. The shortest have one each.
template <unsigned FineBits>
struct log_buckets {
  static std::uint32_t of(tick length) noexcept {
    const auto bits = static_cast<std::uint64_t>(length);
    const auto shift =
        static_cast<unsigned>(std::bit_width(bits | (1U << FineBits))) - FineBits - 1;
    return static_cast<std::uint32_t>((shift << FineBits) + (bits >> shift));
  }

  static tick start(std::uint32_t bucket) noexcept {
    return static_cast<tick>(bucket - (shift_of(bucket) << FineBits)) << shift_of(bucket);
  }
  static tick width(std::uint32_t bucket) noexcept { return tick{1} << shift_of(bucket); }

 private:
  static unsigned shift_of(std::uint32_t bucket) noexcept {
    return std::max(bucket >> FineBits, 1U) - 1;
  }
};

}  // namespace tryst::sim::detail
