#include "experiment/adhoc/exchange.hpp"

#include <set>

namespace tryst::sim::detail {

std::optional<livelock> settle_stretch(std::span<adhoc_process> processes, space_time& memory,
                                       std::size_t first, std::size_t end, worker_group& workers) {
  const std::size_t busy = std::min(workers.size(), processes.size());
  for (adhoc_process& each : processes) each.begin(first, end);
  for (bool has_changed = true; has_changed; memory.settle()) {
    // Dealt out in turn, since neighbours in the list are copies of one region.
    workers.each({busy, busy}, [&](chunk own) {
      for (std::size_t index = own.index; index < processes.size(); index += busy)
        processes[index].run(first, end, memory);
    });
    has_changed = false;
    for (adhoc_process& each : processes) has_changed = each.post(memory) || has_changed;
    const auto stuck =
        std::find_if(processes.begin(), processes.end(), std::mem_fn(&adhoc_process::stuck_at));
    if (stuck == processes.end()) continue;
    std::set<std::size_t> links;
    for (const adhoc_process& each : processes) {
      for (const std::size_t link : each.disputed_links()) links.insert(link);
    }
    return livelock{*stuck->stuck_at(), {links.begin(), links.end()}};
  }
  return std::nullopt;
}

}  // namespace tryst::sim::detail
