#include "experiment/replications.hpp"

#include <fmt/format.h>

#include <tryst/sim/custom.hpp>

#include "base/stopwatch.hpp"
#include "experiment/kept_values.hpp"
#include "experiment/pooled_results.hpp"
#include "experiment/simulation.hpp"

namespace tryst::sim::detail {

result run_replications(const plan& planned, const run_workers& workers, monitor& watcher) {
  const std::uint32_t count = *planned.net.options.replications;
  const stopwatch taken;
  pooled_results results;
  kept_values kept(watcher.keep_values);
  std::uint32_t delivered = 0;
  const auto replicate = [&](std::size_t number) -> attempt {
    try {
      simulation copy(planned, watcher, workers.run_ranks(), static_cast<std::uint32_t>(number));
      copy.advance(planned.net.until);
      return {copy.collect()};
    } catch (const std::exception&) {
      return {{}, explain_exception()};
    }
  };
  const auto deliver = [&](std::size_t /*number*/, attempt& one) {
    kept.add(one.result);
    results.add(delivered++, std::move(one));
  };
  workers.share_out<attempt>(count, watcher, replicate, deliver);
  // Even a run that is stopped before it begins has a result to show.
  if (monitor unstoppable; delivered == 0)
    workers.share_out<attempt>(1, unstoppable, replicate, deliver);
  result out = results.finish(taken.seconds());
  kept.move_to(out.estimates);
  if (delivered < count) {
    out.status = status::interrupted;
    out.options.replications = delivered;
    out.warnings.push_back(
        fmt::format("only {} of the {} replications had begun, and each counts as far as it got",
                    delivered, count));
  }
  return out;
}

}  // namespace tryst::sim::detail
