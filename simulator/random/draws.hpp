#pragma once

#include "random/vectors/kernels.hpp"

namespace tryst::sim::detail {

/// A stream's bits from draw number `first`.
void draw_bits(const vector_kernels& vectors, random_stream stream, std::uint64_t first,
               std::span<std::uint64_t> out);

/// Whether `count` lengths of at most `each` are sure to add up to no more than `room`.
inline bool surely_fit(std::size_t count, tick each, tick room) noexcept {
  return wide{each} * count <= room;
}

}  // namespace tryst::sim::detail
