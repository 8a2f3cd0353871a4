#include "experiment/replications.hpp"

#include <fmt/format.h>

#include <tryst/sim/custom.hpp>

#include "base/stopwatch.hpp"
#include "experiment/kept_values.hpp"
#include "experiment/pooled_results.hpp"
#include "experiment/simulation.hpp"

namespace tryst::sim::detail {

result finish_on_first_rank(const network& net, cluster& world,
                            const std::function<result()>& finish) {
  result out{.model = net.model.name, .options = net.options};
  together(world, [&] {
    if (world.rank == 0) out = finish();
  });
  out.status = greatest(world, out.status);
  return out;
}

result run_replications(const plan& planned, const run_workers& workers, monitor& watcher) {
  const std::uint32_t count = *planned.net.options.replications;
  const stopwatch taken;
  pooled_results results;
  kept_values kept(watcher.keep_values);
  const auto replicate = [&](std::size_t number) -> attempt {
    try {
      attempt one;
      as_one_group(workers.run_ranks(), [&] {
        simulation copy(planned, watcher, workers.run_ranks(), static_cast<std::uint32_t>(number));
        copy.advance(planned.net.until);
        one.result = copy.collect();
      });
      return one;
    } catch (const std::exception&) {
      return {{}, explain_exception()};
    }
  };
  const auto deliver = [&](std::size_t number, attempt& one) {
    kept.add(one.result);
    results.add(static_cast<std::uint32_t>(number), std::move(one));
  };
  const auto delivered = static_cast<std::uint32_t>(
      workers.share_out_at_least_one<attempt>(count, watcher, replicate, deliver));
  return finish_on_first_rank(planned.net, world_of(watcher), [&] {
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
  });
}

}  // namespace tryst::sim::detail
