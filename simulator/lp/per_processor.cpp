#include "lp/per_processor.hpp"

#include "recording/costs.hpp"

namespace tryst::sim::detail {
namespace {

void add_processors(ending& whole, ending part) {
  if (part.sync.processes.empty()) return;
  whole.status = part.status;
  whole.horizon = part.horizon;
  whole.sync.windows = part.sync.windows;
  whole.sync.rollbacks += part.sync.rollbacks;
  for (link_cost& each : part.sync.links) add_link(whole.sync, std::move(each));
  for (process_cost& each : part.sync.processes) whole.sync.processes.push_back(std::move(each));
  if (!part.sync.optimism) return;
  optimism_cost& sum = whole.sync.optimism ? *whole.sync.optimism : whole.sync.optimism.emplace();
  const std::uint64_t peak_bytes = sum.peak_bytes + part.sync.optimism->peak_bytes;
  add_costs(sum, *part.sync.optimism);
  sum.gvt_rounds = part.sync.optimism->gvt_rounds;
  sum.peak_bytes = peak_bytes;
}

}  // namespace

ending join_endings(cluster& ranks, std::vector<ending> own) {
  ending whole;
  for (ending& part : own) add_processors(whole, std::move(part));
  whole = combine(ranks, std::move(whole), add_processors, cluster::audience::first);
  if (ranks.rank != 0) whole.sync = {};
  // A rank that has no processor does not know these.
  std::tie(whole.status, whole.horizon) =
      from_rank(ranks, 0, std::pair(whole.status, whole.horizon));
  return whole;
}

}  // namespace tryst::sim::detail
