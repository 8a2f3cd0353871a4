#include "protocols/agenda.hpp"

#include <fmt/core.h>

namespace tryst::sim::detail {

std::uint32_t agenda::new_slot(const event& arrival) {
  // Nodes count the jobs that they hold, and so name the right queue. This catches those on links.
  // The margin leaves room for jobs that an optimistic run has yet to retract.
  constexpr std::size_t margin = std::size_t{1} << 18U;
  if ((jobs_.size() > margin && (jobs_.size() - margin) / 2 > run_.net.options.max_jobs) ||
      jobs_.size() == none) {
    run_.gauge.overflow(
        fmt::format("on links such as that to '{}'", run_.net.name_of(arrival.node)), jobs_.size(),
        run_.net.time.to_units(empty() ? arrival.time : top().time));
  }
  jobs_.emplace_back();
  return static_cast<std::uint32_t>(jobs_.size() - 1);
}

}  // namespace tryst::sim::detail
