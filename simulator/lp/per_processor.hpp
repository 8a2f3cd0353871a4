// For a protocol that has one logical process on each processor, and wires them up itself.
#pragma once

#include "lp/stretch.hpp"

namespace tryst::sim::detail {

/// Collective. `own` has one for each processor of this rank.
ending join_endings(cluster& ranks, std::vector<ending> own);

/// Makes a process on each processor, runs them all, and joins their reports. Each
/// `report` must add its own `process_cost`.
template <class Process, class Make>
ending run_on_each_processor(const hosts& hosted, Make make) {
  std::vector<std::unique_ptr<Process>> processes(hosted.places.processors);
  const auto itself = [](std::size_t index) { return static_cast<std::uint32_t>(index); };
  hosted.run({processes.size(), itself,
              [&](std::size_t index) { (processes[index] = make(itself(index)))->run(); }});
  std::vector<ending> own;
  for (const auto& each : processes) {
    if (each) each->report(own.emplace_back());
  }
  return join_endings(hosted.ranks, std::move(own));
}

/// Numbers the links from each processor to each other one, in order of `from` and then `to`.
inline std::uint32_t pair_index(std::uint32_t from, std::uint32_t to,
                                std::uint32_t processors) noexcept {
  return from * (processors - 1) + (to < from ? to : to - 1);
}

}  // namespace tryst::sim::detail
