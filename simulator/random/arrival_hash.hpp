#pragma once

#include "random/stream.hpp"

namespace tryst::sim::detail {

/// One arrival's part of the digest, or that of each lane of a vector of arrivals. The low 32 bits
/// of `origin` are the job's `origin_hash`.
template <class Bits>
[[gnu::always_inline]] inline Bits arrival_hash(std::uint64_t name_hash, Bits number, Bits time,
                                                Bits id, Bits origin, Bits lineage) noexcept {
  const Bits identity = id << 24U ^ (origin & 0xffffffffU);
  return mix_lanes(mix_lanes(name_hash + number * 0x9e3779b97f4a7c15U + time) ^ identity ^
                   lineage * 0xd1342543de82ef95U);
}

}  // namespace tryst::sim::detail
