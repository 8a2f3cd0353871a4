#pragma once

#include <map>
#include <optional>

#include "experiment/adhoc/node_reports.hpp"
#include "transport/result_archive.hpp"

namespace tryst::sim::detail {

/// One replication's figures for the whole network: each node's mean over the logical processes
/// that report on it.
class combination {
 public:
  combination(const network& net, const seating& seated) : net_(net), reports_(seated) {}

  /// Call it for this rank's processes in their order. `ids` gives each node of the network its
  /// place in `part`.
  void add(result part, const area& own, std::span<const node_id> ids);
  /// Collective, and only the first rank gets the figures. No process sees all that comes to a
  /// sink, so it gets the share of its feeders' departures.
  result finish(cluster& ranks, const region_map& regions);

 private:
  struct process_totals {
    /// These two are of the last process, if there is one.
    std::optional<double> end_time;
    std::vector<double> intervals;
    std::uint64_t events = 0;
    std::uint64_t digest = 0;

    void add(process_totals later);
    void persist(archive& saved) { saved(end_time, intervals, events, digest); }
  };

  const network& net_;
  node_reports<node_result> reports_;
  process_totals totals_;
};

}  // namespace tryst::sim::detail
