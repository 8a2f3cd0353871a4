// For a protocol that has one logical process on each processor, and wires them up itself.
#pragma once

#include "lp/stretch.hpp"

namespace tryst::sim::detail {

/// Collective. `own` has one for each processor of this rank. Only the first rank gets the costs.
ending join_endings(cluster& ranks, std::vector<ending> own);

/// Makes a process on each processor of this rank, runs them all, and joins their reports. Each
/// `report` must add its own `process_cost`.
template <class Process, class Make>
ending run_on_each_processor(const hosts& hosted, Make make) {
  std::vector<std::unique_ptr<Process>> processes(hosted.count_here());
  const auto processor = [&](std::size_t place) {
    return hosted.first_here() + static_cast<std::uint32_t>(place);
  };
  hosted.run({processes.size(), processor,
              [&](std::size_t place) { (processes[place] = make(processor(place)))->run(); }});
  std::vector<ending> own;
  for (const auto& each : processes) each->report(own.emplace_back());
  return join_endings(hosted.ranks, std::move(own));
}

}  // namespace tryst::sim::detail
