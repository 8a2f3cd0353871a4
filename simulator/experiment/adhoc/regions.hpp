// How a network is divided: each region's nodes and halo, and the links whose flows are estimated.
#pragma once

#include <optional>
#include <span>

#include "model/analysis/traffic.hpp"

namespace tryst::sim::detail {

/// Online, a run has no end, and sensors may take over from its sources.
enum class adhoc_mode : bool { offline, online };

/// A link that carries jobs, with a link to a group counted as one to each member.
struct hop {
  link_id link;
  node_id from;
  node_id to;
  double share;
};

struct area {
  enum class role : std::uint8_t { outside, halo, core };

  /// By node. A source is in the core of each region whose core it feeds, and a sink is in none.
  std::vector<role> roles;
  std::uint32_t copies;
  /// Places in `region_map::estimated`.
  std::vector<std::size_t> inputs{};
  std::vector<std::size_t> outputs{};

  bool has(node_id id) const noexcept { return roles[id] != role::outside; }
};

struct region_map {
  /// Throws `model_error` unless the regions cover the network. `method` must have its `halo`.
  region_map(const network& net, const traffic& flows, const adhoc_options& method);

  // In these, `copies` is by area.

  /// How many logical processes report on a node, and so write the links that leave it.
  std::size_t reporters_of(node_id id, std::span<const std::uint32_t> copies) const noexcept;
  /// The first estimated link that some process reads, and too few write.
  std::optional<std::size_t> link_short_of_writers(std::span<const std::uint32_t> copies) const;

  std::vector<hop> hops;
  std::vector<area> areas;
  /// The hops that enter some area, as places in `hops`.
  std::vector<std::size_t> estimated;
};

/// Neither a source nor a sink: a node that a region must list.
inline bool is_station(const network& net, node_id id) noexcept {
  return net.facts(id).takes_input && !net.facts(id).is_sink;
}

std::string name_of(const network& net, const hop& link);

}  // namespace tryst::sim::detail
