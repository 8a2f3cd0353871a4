// The traffic equations: how many jobs pass each node per unit of time.
#pragma once

#include <map>
#include <utility>
#include <vector>

#include "model/analysis/assessment.hpp"
#include "model/analysis/job_graph.hpp"

namespace tryst::sim::detail {

/// How long to iterate. A quick answer is good enough for warnings and placement.
enum class effort : std::uint8_t { quick, thorough };

class traffic {
 public:
  traffic(const network& net, effort how_hard);

  /// Work offered to each of the node's servers by the sources. Empty if it has none to overload.
  std::optional<double> load(node_id id) const;

  /// The same, with what it takes to tell whether the node is overloaded.
  workload workload_of(node_id id) const;
  flow_doubt doubt_of_rate(node_id id) const {
    return is_by_class() ? found_.of_rate[id] : flow_doubt{};
  }
  /// In the order of their targets.
  std::span<const pool_workload> pools() const noexcept { return found_.pools; }
  /// Those whose first target is this node.
  std::span<const pool_workload> pools_led_by(node_id id) const;

  /// The jobs that take a link per unit of time.
  double on_link(link_id link) const {
    return is_by_class() ? on_links_[link]
                         : departures[net_.model.links[link].from] * net_.shares[link];
  }

  /// For a node with service times by class: the jobs of each class that come in a unit of time.
  std::vector<std::pair<std::uint32_t, double>> classes_at(node_id id) const;

  /// Whether the equations were solved for each class, which a network that is not plain needs.
  bool is_by_class() const noexcept { return !found_.work.empty(); }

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
  void choose_rates(const job_graph& ways);
  void solve_by_class(const job_graph& ways);
  void mix_services();
  void note_class(node_id id, std::uint32_t job_class, double rate);
  void solve(std::string_view only_class);
  bool is_trap(const job_graph& ways, std::uint32_t part) const;
  void iterate(std::span<const graph::vertex> members, bool limited, double damping);
  void settle_closed(std::span<const graph::vertex> members);
  double outflow(graph::vertex at, bool limited) const;
  void set_departures(graph::vertex at, double rate);

  const network& net_;
  components parts_;                   ///< Of the `job_graph`.
  std::vector<std::uint32_t> copies_;  ///< By node: how many arrivals at a join make one departure.
  std::vector<double> rates_;          ///< By node: the jobs that it makes per unit of time.
  mutable std::vector<bool> random_;   ///< By vertex. It is worked out when first needed.
  std::int64_t steps_left_;
  std::map<node_id, std::vector<std::pair<std::uint32_t, double>>> classes_at_;
  // Only if it is solved by class.
  assessment found_;
  std::vector<double> on_links_;
};

}  // namespace tryst::sim::detail
