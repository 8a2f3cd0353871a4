#include "experiment/replications.hpp"

#include "experiment/farm.hpp"
#include "experiment/pool.hpp"
#include "protocols/simulation.hpp"
#include "protocols/stopwatch.hpp"

namespace tryst::sim::detail {

result run_replications(const plan& planned, monitor& watcher) {
  const run_options& options = planned.net.options;
  const stopwatch taken;
  pool results;
  std::uint32_t delivered = 0;
  const auto replicate = [&](std::size_t index) -> delivery {
    const auto number = static_cast<std::uint32_t>(index);
    try {
      simulation copy(planned, watcher, number);
      copy.advance(planned.net.until);
      return [&, one = copy.collect()]() mutable { ++delivered, results.add(std::move(one)); };
    } catch (const std::exception& error) {
      return
          [&, number, why = std::string(error.what())] { ++delivered, results.lose(number, why); };
    }
  };
  farm_out(*options.replications, runs_at_once(options.cores, options), watcher, replicate);
  // Even a run that is stopped before it begins has a result to show.
  if (delivered == 0) replicate(0)();
  result out = results.finish(taken.seconds());
  if (delivered < *options.replications) out.status = status::interrupted;
  return out;
}

}  // namespace tryst::sim::detail
