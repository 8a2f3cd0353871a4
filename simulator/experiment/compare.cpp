#include "experiment/attempt.hpp"
#include "experiment/plan.hpp"
#include "experiment/worker_threads.hpp"
#include "protocols/registry.hpp"
#include "transport/on_failure.hpp"

namespace tryst::sim {
namespace {

bool came_to_its_end(const attempt& one) {
  return one.error.empty() &&
         (one.result.status == status::finished || one.result.status == status::not_converged);
}

std::vector<run_options> rivals_of_sequential(const model& network, const run_options& options,
                                              std::uint32_t ranks) {
  std::vector<run_options> all;
  for (const detail::protocol_entry* entry : detail::all_protocols()) {
    const detail::protocol_entry& how = *entry;
    if (how.name == "sequential" || !how.is_exact) continue;
    run_options own = options;
    own.protocol = how.name;
    own.detection = detection::runtime;
    if (!how.has_node_grain) own.grain.reset();
    if (!how.has_processor_grain && !how.is_time_parallel) own.ranks = 1;
    if (how.obstacles != nullptr && !how.obstacles({network.data(), own}).empty()) continue;
    const detail::plan checked(network.data(), own, ranks);
    const std::vector<run_options> variants =
        how.variants != nullptr ? how.variants(own) : std::vector{own};
    all.insert(all.end(), variants.begin(), variants.end());
  }
  return all;
}

/// The model has run once already. So whatever a user's protocol throws is that protocol's failure,
/// and must not cost the other rows.
attempt try_rival(const model& network, const run_options& options, monitor& watcher) {
  attempt one{{.model = network.name(), .options = options}};
  detail::on_failure([&] { one = detail::try_run(network, options, watcher); },
                     [&] {
                       if (detail::find_protocol(options.protocol)->is_built_in) throw;
                       one.error = explain_exception();
                     });
  return one;
}

}  // namespace

bool comparison::digests_agree() const {
  const auto first = std::find_if(runs.begin(), runs.end(), came_to_its_end);
  return std::all_of(first, runs.end(), [&](const attempt& each) {
    return !came_to_its_end(each) || each.result.digest == first->result.digest;
  });
}

std::optional<double> comparison::speed_up(const attempt& one) const {
  if (!came_to_its_end(one) || !came_to_its_end(runs.at(0))) return std::nullopt;
  return runs[0].result.wall_seconds / one.result.wall_seconds;
}

comparison compare(const model& network, const run_options& options, monitor& watcher,
                   std::optional<double> time_limit) {
  detail::cluster& world = detail::world_of(watcher);
  const std::vector<run_options> rivals = rivals_of_sequential(network, options, world.size);
  run_options reference = options;
  reference.protocol = "sequential";
  reference.detection = detection::runtime;
  reference.ranks = 1;
  comparison all{{{run(network, reference, watcher)}}};
  const double limit =
      time_limit.value_or(std::max(5.0, 50 * greatest(world, all.runs[0].result.wall_seconds)));
  for (const run_options& each : rivals) {
    if (detail::greatest<bool>(world, watcher.stop)) break;
    attempt one;
    const bool late = detail::supervise(watcher, limit, [&](monitor& own) {
      own.overhead = nullptr;  // The costs are what a comparison is there to show.
      one = try_rival(network, each, own);
    });
    one.timed_out = greatest(world, late) && one.result.status == status::interrupted;
    if (world.rank == 0) all.runs.push_back(std::move(one));
  }
  return all;
}

}  // namespace tryst::sim
