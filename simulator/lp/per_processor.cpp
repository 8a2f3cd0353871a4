#include "lp/per_processor.hpp"

#include "recording/costs.hpp"

namespace tryst::sim::detail {

ending join_endings(cluster& ranks, std::vector<ending> own) {
  ending whole;
  std::uint64_t peak_bytes = 0;
  for (std::vector<ending>& of_rank : gather(ranks, std::move(own))) {
    for (ending& part : of_rank) {
      whole.status = part.status;
      whole.horizon = part.horizon;
      whole.sync.windows = part.sync.windows;
      whole.sync.rollbacks += part.sync.rollbacks;
      for (link_cost& each : part.sync.links) add_link(whole.sync, std::move(each));
      whole.sync.processes.push_back(part.sync.processes.at(0));
      if (!part.sync.optimism) continue;
      optimism_cost& total =
          whole.sync.optimism ? *whole.sync.optimism : whole.sync.optimism.emplace();
      add_costs(total, *part.sync.optimism);
      total.gvt_rounds = part.sync.optimism->gvt_rounds;
      total.peak_bytes = peak_bytes += part.sync.optimism->peak_bytes;
    }
  }
  return whole;
}

}  // namespace tryst::sim::detail
