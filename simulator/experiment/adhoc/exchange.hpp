// The schedule of the logical processes. All run a stretch of periods at once, each on the memory
// as it stood; then all post their writes; and that repeats until no read is rejected. So a seed
// gives one result on any number of processors.
#pragma once

#include "experiment/adhoc/speculator.hpp"
#include "model/bulk/crew.hpp"

namespace tryst::sim::detail {

struct livelock {
  std::size_t period;
  std::vector<std::size_t> links;
};

/// Runs the periods from `first`, a multiple of the lead, to `end`, until they stand.
std::optional<livelock> settle_stretch(std::span<speculator> processes, space_time& memory,
                                       std::size_t first, std::size_t end, crew& hands);

}  // namespace tryst::sim::detail
