// The traffic equations: how many jobs pass each node per unit of time.
#pragma once

#include "model/network.hpp"

namespace tryst::sim::detail {

/// How long to iterate. A quick answer is good enough for warnings and placement.
enum class effort : std::uint8_t { quick, thorough };

class traffic {
 public:
  traffic(const network& net, effort how_hard);

  /// Work offered to each of the node's servers by the sources. Empty if it has none to overload.
  std::optional<double> load(node_id id) const;

  /// Whether nothing random decides when jobs come to the node, or how long they stay.
  bool is_regular(node_id id) const;

  /// By vertex. A node passes on no more than it can serve. In a closed set of nodes the
  /// proportions are right, and the scale is only a bound from the bottleneck.
  std::vector<double> arrivals;
  std::vector<double> departures;
  /// By node, over the mix of classes that comes to it.
  std::vector<double> mean_service;
  /// By vertex: it belongs to a set that jobs never leave and no source keeps feeding.
  std::vector<bool> closed;
  std::size_t closed_sets = 0;
  bool converged = true;

 private:
  void choose_rates();
  void count_copies();
  void mix_services();
  void solve(std::string_view only_class);
  bool is_trap(std::uint32_t part) const;
  void iterate(std::span<const graph::vertex> members, bool limited, double damping);
  void settle_closed(std::span<const graph::vertex> members);
  double outflow(graph::vertex at, bool limited) const;
  void set_departures(graph::vertex at, double rate);

  const network& net_;
  components parts_;
  std::vector<std::uint32_t> copies_;  ///< By node: how many arrivals at a join make one departure.
  std::vector<double> rates_;          ///< By node: the jobs that it makes per unit of time.
  mutable std::vector<bool> random_;   ///< By vertex. It is worked out when first needed.
  std::int64_t steps_left_;
};

}  // namespace tryst::sim::detail
