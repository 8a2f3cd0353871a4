#include "partition/metis_cut.hpp"

#include <metis.h>

#include <algorithm>
#include <csignal>
#include <mutex>
#include <numeric>

#include "base/held_sigterm.hpp"

namespace tryst::sim::detail {
namespace {

struct undirected_edge {
  node_id from;
  node_id to;
  double cost;
};

/// A cut link costs its messages, and a round of synchronization for each lookahead that passes.
/// Links to a whole group are cut whatever we do, and are left out.
std::vector<undirected_edge> cut_costs(const network& net, const traffic& flows) {
  std::vector<undirected_edge> edges;
  for (node_id id = 0; id < net.size(); ++id) {
    for (const graph::edge& each : net.edges.from(id)) {
      if (net.edges.is_hub(each.to) || each.to == id) continue;
      const double messages = flows.on_link(each.link);
      const double lookahead = net.time.to_units(std::max<tick>(net.least_hop(each), 1));
      // A processor need not synchronize more often than it has events.
      const double rounds = std::min(1 / lookahead, 100 * flows.departures[id]);
      const double cost = messages + messages_per_round * rounds;
      edges.push_back({id, each.to, cost});
      edges.push_back({each.to, id, cost});
    }
  }
  std::sort(edges.begin(), edges.end(), [](const auto& a, const auto& b) {
    return std::tie(a.from, a.to, a.cost) < std::tie(b.from, b.to, b.cost);
  });
  return edges;
}

/// METIS wants whole weights whose sums fit in 31 bits.
idx_t whole_weight(double value, double total) noexcept {
  return 1 + (total > 0 && std::isfinite(total) ? static_cast<idx_t>(value / total * 5e8) : 0);
}

/// Whether METIS can fill every part. It complains on standard output if it cannot.
bool suits_metis(const std::vector<double>& loads, std::uint32_t parts) {
  const double heaviest = *std::max_element(loads.begin(), loads.end());
  return parts == 2 || 2 * heaviest * parts <= std::accumulate(loads.begin(), loads.end(), 0.0);
}

/// METIS reports its errors by raising SIGTERM and SIGABRT, and so sets handlers of its own while
/// it runs. It would take a real SIGTERM for an error, and it restores the old handlers without
/// their flags. While this lives, a SIGTERM waits, and afterwards the handlers are as they were.
class signal_shelter {
 public:
  signal_shelter() noexcept {
    sigaction(SIGTERM, nullptr, &on_term_);
    sigaction(SIGABRT, nullptr, &on_abort_);
  }
  signal_shelter(const signal_shelter&) = delete;
  signal_shelter& operator=(const signal_shelter&) = delete;
  ~signal_shelter() {
    sigaction(SIGTERM, &on_term_, nullptr);
    sigaction(SIGABRT, &on_abort_, nullptr);
  }

 private:
  held_sigterm held_;
  struct sigaction on_term_ {};
  struct sigaction on_abort_ {};
};

}  // namespace

std::vector<processor_id> cut_with_metis(const network& net, const traffic& flows,
                                         const std::vector<double>& loads, std::uint32_t parts) {
  if (parts < 2 || !suits_metis(loads, parts)) return {};
  const std::vector<undirected_edge> edges = cut_costs(net, flows);
  if (edges.empty()) return {};
  double total_cost = 0;
  for (const undirected_edge& each : edges) total_cost += each.cost;
  std::vector<idx_t> starts(net.size() + 1);
  std::vector<idx_t> neighbours;
  std::vector<idx_t> costs;
  for (const undirected_edge* previous = nullptr; const undirected_edge& each : edges) {
    if (previous == nullptr || previous->from != each.from || previous->to != each.to) {
      ++starts[each.from + 1];
      neighbours.push_back(static_cast<idx_t>(each.to));
      costs.push_back(0);
    }
    costs.back() += whole_weight(each.cost, total_cost);
    previous = &each;
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  const double total_load = std::accumulate(loads.begin(), loads.end(), 0.0);
  std::vector<idx_t> weights;
  for (const double each : loads) weights.push_back(whole_weight(each, total_load));

  auto vertices = static_cast<idx_t>(net.size());
  auto wanted = static_cast<idx_t>(parts);
  idx_t constraints = 1;
  idx_t cut = 0;
  real_t imbalance = 1.02F;
  std::vector<idx_t> found(net.size());
  static std::mutex metis_has_global_state;
  const std::lock_guard locked(metis_has_global_state);
  const signal_shelter sheltered;
  if (METIS_PartGraphRecursive(&vertices, &constraints, starts.data(), neighbours.data(),
                               weights.data(), nullptr, costs.data(), &wanted, nullptr, &imbalance,
                               nullptr, &cut, found.data()) != METIS_OK) {
    return {};
  }
  return {found.begin(), found.end()};
}

}  // namespace tryst::sim::detail
