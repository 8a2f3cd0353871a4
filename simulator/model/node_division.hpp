// A division of a model's nodes that needs no table, and so no rank that knows the whole model.
//
// The nodes are taken in *stripes*, such as the members of one group. Each stripe is cut into as
// many equal slices as there are owners, and the k-th owner has the k-th slice of every stripe.
#pragma once

#include "base/id_ranges.hpp"

namespace tryst::sim::detail {

class node_division {
 public:
  /// `stripes` gives the number of nodes in each.
  node_division(std::span<const std::uint32_t> stripes, std::uint32_t owners);

  std::uint32_t owners() const noexcept { return owners_; }
  std::size_t stripes() const noexcept { return stripes_.size(); }

  std::uint32_t owner_of(std::uint32_t id) const noexcept {
    const stripe& around = stripe_of(id);
    return static_cast<std::uint32_t>((id - around.first) * around.scale >> scale_bits);
  }
  id_ranges nodes_of(std::uint32_t owner) const;

  /// Cuts each slice again. Owner k's nodes go to the owners from k times `pieces` on.
  node_division cut_again(std::uint32_t pieces) const;

 private:
  /// There are fewer than 2^24 nodes, and at most 2^23 owners.
  static constexpr unsigned scale_bits = 40;

  struct stripe {
    std::uint32_t first;
    std::uint32_t end;
    /// The owners for each node, as a fraction with `scale_bits`.
    std::uint64_t scale;

    std::uint32_t start_of(std::uint32_t owner) const noexcept;
  };

  const stripe& stripe_of(std::uint32_t id) const noexcept {
    return *std::partition_point(stripes_.begin(), stripes_.end() - 1,
                                 [id](const stripe& each) { return each.end <= id; });
  }

  std::vector<stripe> stripes_;
  std::uint32_t owners_;
};

}  // namespace tryst::sim::detail
