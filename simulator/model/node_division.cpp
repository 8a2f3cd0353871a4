#include "model/node_division.hpp"

namespace tryst::sim::detail {

node_division::node_division(std::span<const std::uint32_t> stripes, std::uint32_t owners)
    : owners_(owners) {
  for (std::uint32_t first = 0; const std::uint32_t count : stripes) {
    stripes_.push_back({first, first + count, (std::uint64_t{owners} << scale_bits) / count});
    first += count;
  }
}

std::uint32_t node_division::stripe::start_of(std::uint32_t owner) const noexcept {
  const std::uint64_t before = ((std::uint64_t{owner} << scale_bits) + scale - 1) / scale;
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(first + before, end));
}

id_ranges node_division::nodes_of(std::uint32_t owner) const {
  id_ranges found;
  for (const stripe& each : stripes_) found.add(each.start_of(owner), each.start_of(owner + 1));
  return found;
}

node_division node_division::cut_again(std::uint32_t pieces) const {
  node_division finer = *this;
  finer.owners_ *= pieces;
  for (stripe& each : finer.stripes_) each.scale *= pieces;
  return finer;
}

}  // namespace tryst::sim::detail
