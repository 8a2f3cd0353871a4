#include "partition/bottleneck.hpp"

#include <algorithm>

#include "platform/platform.hpp"

namespace tryst::sim::detail {

bottleneck find_bottleneck(const result& run) {
  const std::size_t processors = run.placement.processors.size();
  if (processors < 2 || run.events == 0) return bottleneck::none;
  if ((run.options.host == host::fibre && run.options.processors > 1) || run.options.schedule)
    return bottleneck::host;
  if (run.options.grain == grain::node) return bottleneck::grain;
  if (std::min<std::size_t>(processors, run.options.processors) > platform::usable_cores())
    return bottleneck::cores;
  // Each as a share of the processors' time. A job that crosses costs about as much as an event.
  const double uneven = 1 - run.placement.balance();
  const double waiting = run.sync.blocked_share(run.wall_seconds).value_or(0) - uneven;
  const auto crossings = static_cast<double>(run.sync.real_messages);
  const double crossing = crossings / (crossings + static_cast<double>(run.events));
  const double wasted = run.sync.optimism ? 1 - run.sync.optimism->efficiency() : 0;
  const double worst = std::max({uneven, waiting, crossing, wasted});
  if (worst < 0.1) return bottleneck::none;
  // An optimistic processor waits only because it has found that running on gets undone.
  if (worst == wasted || (worst == waiting && run.sync.rollbacks > 0)) return bottleneck::rollbacks;
  if (worst == uneven) return bottleneck::balance;
  return worst == waiting && !run.sync.optimism ? bottleneck::lookahead : bottleneck::traffic;
}

}  // namespace tryst::sim::detail
