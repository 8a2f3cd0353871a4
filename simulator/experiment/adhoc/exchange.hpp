// The schedule of the logical processes. All run a stretch of periods at once, each on the memory
// as it stood; then all post their writes; and that repeats until no read is rejected. So a seed
// gives one result on any number of processors and ranks.
//
// In each of those rounds a rank sends one message to each neighbour, and joins one reduction.
#pragma once

#include "experiment/adhoc/adhoc_process.hpp"
#include "experiment/adhoc/link_routes.hpp"
#include "nodes/arrays/worker_group.hpp"

namespace tryst::sim::detail {

struct livelock {
  std::size_t period;
  std::vector<std::size_t> links;
};

/// It is the same on every rank.
struct settlement {
  std::optional<livelock> stuck;
  /// The processes that have failed, in this stretch or before it.
  std::size_t failed;
};

/// Collective. Runs the periods from `first`, a multiple of the lead, to `end`, until every read of
/// them is accepted. Each rank gives its own processes, of which it must have some.
settlement settle_stretch(std::span<adhoc_process> processes, space_time& memory, std::size_t first,
                          std::size_t end, worker_group& workers, cluster& ranks = alone(),
                          const link_routes& routes = {});

}  // namespace tryst::sim::detail
