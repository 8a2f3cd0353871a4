#pragma once

#include "experiment/adhoc/regions.hpp"

namespace tryst::sim::detail {

/// One replication's figures for the whole network: each node's mean over the logical processes
/// that report on it.
class combination {
 public:
  explicit combination(const network& net) : net_(net), reports_(net.size()) {}

  /// `ids` gives each node of the network its place in `part`.
  void add(result part, const area& own, std::span<const node_id> ids);
  /// No process sees all that comes to a sink, so it gets the share of its feeders' departures.
  result finish(const region_map& regions);

 private:
  const network& net_;
  std::vector<std::vector<node_result>> reports_;
  result total_{.model = net_.model.name};
};

}  // namespace tryst::sim::detail
