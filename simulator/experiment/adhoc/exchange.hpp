// The schedule of the logical processes. All run a stretch of periods at once, each on the memory
// as it stood; then all post their writes; and that repeats until no read is rejected. So a seed
// gives one result on any number of processors.
#pragma once

#include "experiment/adhoc/adhoc_process.hpp"
#include "nodes/arrays/worker_group.hpp"

namespace tryst::sim::detail {

struct livelock {
  std::size_t period;
  std::vector<std::size_t> links;
};

/// Runs the periods from `first`, a multiple of the lead, to `end`, until every read of them is
/// accepted.
std::optional<livelock> settle_stretch(std::span<adhoc_process> processes, space_time& memory,
                                       std::size_t first, std::size_t end, worker_group& workers);

}  // namespace tryst::sim::detail
