// Brings together what the logical processes of one replication report of each node.
//
// A node's reports meet on its home rank, in the order of their processes, since a sum of
// floating-point numbers depends on its order. Only what they come to goes on to the first rank.
#pragma once

#include <iterator>
#include <map>
#include <utility>
#include <vector>

#include "experiment/adhoc/seating.hpp"

namespace tryst::sim::detail {

template <class T>
void move_to_end(std::vector<T>& all, std::vector<T> more) {
  all.insert(all.end(), std::make_move_iterator(more.begin()), std::make_move_iterator(more.end()));
}

template <class Report>
class node_reports {
 public:
  explicit node_reports(const seating& seated) : homes_(seated.homes) {}

  /// Call it for this rank's processes in their order.
  void add(node_id id, Report report) { by_home_[homes_[id]][id].push_back(std::move(report)); }

  /// Collective, and only once. The first rank gets `pool(reports)` for each node that has any.
  template <class Pool>
  std::map<node_id, Report> pooled(cluster& ranks, Pool pool) {
    by_node here;
    for (auto& [rank, come] : exchange_values(ranks, std::move(by_home_))) {
      for (auto& [id, reports] : come) move_to_end(here[id], std::move(reports));
    }
    std::map<node_id, Report> own;
    for (const auto& [id, reports] : here) own.emplace_hint(own.end(), id, pool(reports));
    here.clear();
    return combine(
        ranks, std::move(own), [](auto& all, auto more) { all.merge(more); },
        cluster::audience::first);
  }

 private:
  using by_node = std::map<node_id, std::vector<Report>>;

  const std::vector<std::uint32_t>& homes_;
  std::map<std::uint32_t, by_node> by_home_;
};

}  // namespace tryst::sim::detail
