#include <algorithm>
#include <tryst/sim/adhoc.hpp>

#include "base/stopwatch.hpp"
#include "experiment/adhoc/combine.hpp"
#include "experiment/adhoc/ensemble.hpp"
#include "experiment/adhoc/fit.hpp"
#include "experiment/pooled_results.hpp"
#include "lp/threaded_workers.hpp"

namespace tryst::sim {
namespace {

using namespace detail;

struct replicated {
  result figures;
  /// By region.
  std::vector<std::uint64_t> rollbacks;
  std::vector<process_failure> failures;
};

/// Returns false if it was stopped.
bool run_periods(const process_layout& layout, ensemble& processes, monitor& watcher,
                 worker_group& workers) {
  const network& net = layout.net;
  const auto periods = static_cast<std::size_t>((net.until + layout.period - 1) / layout.period);
  for (std::size_t first = 0; first < periods; first += layout.rules.lead) {
    if (watcher.stop && first > 0) return false;
    const std::size_t end = std::min(first + layout.rules.lead, periods);
    processes.settle(first, end, static_cast<tick>(end) * layout.period, workers);
    watcher.time.fetch_add(layout.start_of(end - first) / *net.options.replications,
                           std::memory_order_relaxed);
  }
  return true;
}

replicated replicate_regions(const process_layout& layout, std::uint32_t number, monitor& watcher,
                             worker_group& workers) {
  ensemble processes(layout, number, [&](const region_model& shared, std::uint32_t stream) {
    return std::make_unique<region_copy>(shared, layout.rules, layout.period, layout.is_markovian,
                                         stream);
  });
  const bool is_whole = run_periods(layout, processes, watcher, workers);
  replicated done{{}, std::vector<std::uint64_t>(layout.models.size()), processes.failures()};
  combination all(layout.net);
  for (std::size_t seat = 0; seat < layout.seats.size(); ++seat) {
    const std::size_t region = layout.seats[seat].region;
    done.rollbacks[region] += processes.rollbacks(seat);
    if (region_copy* const copy = processes.copy(seat))
      all.add(copy->collect(), layout.regions.areas[region], layout.models[region].ids);
  }
  done.figures = all.finish(layout.regions);
  if (!is_whole) done.figures.status = status::interrupted;
  return done;
}

std::vector<region_result> describe(const network& net, const region_map& regions) {
  std::vector<region_result> all;
  for (const area& each : regions.areas) {
    region_result& added = all.emplace_back(region_result{{}, {}, each.copies, each.inputs.size()});
    for (node_id id = 0; id < net.size(); ++id) {
      if (each.has(id) && is_station(net, id))
        (each.roles[id] == area::role::core ? added.nodes : added.halo).push_back(net.name_of(id));
    }
  }
  return all;
}

/// Each processor takes a whole replication while there are enough, and then they share each one.
void run_replications(const process_layout& layout, monitor& watcher, adhoc_result& out) {
  const network& net = layout.net;
  const stopwatch taken;
  const std::uint32_t count = *net.options.replications;
  pooled_results results;
  std::uint32_t done = 0;
  bool is_stopped = false;
  buffer_pool buffers;
  threaded_workers all(portable_kernels, buffers, net.options, 1);
  all.run([&] {
    while (done < count && !is_stopped) {
      std::vector<replicated> wave(count - done >= all.size() ? all.size() : 1);
      all.each({wave.size(), wave.size()}, [&](chunk own) {
        worker_group alone(all.vectors, buffers);
        wave[own.index] = replicate_regions(layout, done + static_cast<std::uint32_t>(own.index),
                                            watcher, wave.size() > 1 ? alone : all);
      });
      for (replicated& each : wave) {
        is_stopped = is_stopped || each.figures.status == status::interrupted;
        // One that was cut short is of use only if there is no other.
        if (is_stopped && done > 0) break;
        for (std::size_t index = 0; index < out.regions.size(); ++index) {
          out.regions[index].rollbacks += each.rollbacks[index];
          each.figures.sync.rollbacks += each.rollbacks[index];
        }
        out.failures.insert(out.failures.end(), each.failures.begin(), each.failures.end());
        results.add(done++, {std::move(each.figures)});
      }
    }
  });
  out.estimate = results.finish(taken.seconds());
  out.estimate.options.protocol = "adhoc";
  out.estimate.options.replications = done;
  if (is_stopped) out.estimate.status = status::interrupted;
}

}  // namespace

adhoc_result adhoc(const model& network, const run_options& options, const adhoc_options& method,
                   monitor& watcher) {
  run_options own = options_for_regions(options, method);
  const detail::network net(network.data(), own);
  const traffic flows(net, effort::quick);
  require_fit(net, flows);
  adhoc_result out{{}, complete(method, net, flows), {}};
  const process_layout layout(net, flows, out.options, adhoc_mode::offline);
  out.regions = describe(net, layout.regions);
  std::vector<std::string> warnings = layout.warnings;
  if (watcher.on_warning) std::for_each(warnings.begin(), warnings.end(), watcher.on_warning);

  run_replications(layout, watcher, out);
  if (!out.failures.empty()) {
    warnings.push_back(describe_failures(out.failures));
    if (watcher.on_warning) watcher.on_warning(warnings.back());
  }
  out.estimate.warnings = std::move(warnings);
  out.estimate.version = TRYST_VERSION;
  out.estimate.model_hash = hash_of(network.data());
  out.estimate.params = network.data().params;
  if (method.validate && !watcher.stop) {
    // As many runs of each node as the estimate rests on.
    own.replications = std::min(*own.replications * method.copies, most_replications);
    own.cores = own.processors;
    const auto on_warning = std::exchange(watcher.on_warning, {});
    out.exact = run(network, own, watcher);
    watcher.on_warning = on_warning;
    if (out.exact->status == status::interrupted) out.estimate.status = status::interrupted;
  }
  return out;
}

}  // namespace tryst::sim
