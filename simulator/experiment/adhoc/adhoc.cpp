#include <fmt/format.h>
#include <fmt/ranges.h>

#include <deque>
#include <tryst/sim/adhoc.hpp>

#include "base/stopwatch.hpp"
#include "experiment/adhoc/combine.hpp"
#include "experiment/adhoc/exchange.hpp"
#include "experiment/adhoc/fit.hpp"
#include "experiment/adhoc/region_model.hpp"
#include "experiment/pooled_results.hpp"
#include "lp/threaded_workers.hpp"
#include "model/analysis/warnings.hpp"
#include "platform/platform.hpp"
#include "random/fingerprint.hpp"

namespace tryst::sim {
namespace {

using namespace detail;

/// The mean rate at which jobs from sources come to a station.
double external_rate(const network& net) {
  double rate = 0;
  double stations = 0;
  for (node_id id = 0; id < net.size(); ++id) {
    rate += net.model.nodes[id].base().mean_rate(*net.options.until);
    stations += is_station(net, id) ? 1 : 0;
  }
  return static_cast<float>(rate / stations);
}

bool has_only_exponential_service(const network& net) {
  for (node_id id = 0; id < net.size(); ++id) {
    for (const duration* each : net.model.nodes[id].base().durations()) {
      if (is_station(net, id) && !is_exponential(*each)) return false;
    }
  }
  return true;
}

/// All that the replications share.
class experiment {
 public:
  experiment(const network& net, const traffic& flows, const adhoc_options& method,
             monitor& watcher)
      : regions(net, flows, method),
        net_(net),
        watcher_(watcher),
        rules_(cadence_of(method)),
        period_(net.time.to_ticks(*method.period)),
        first_rate_(std::max(external_rate(net), 1 / *net.options.until)),
        writers_(regions.estimated.size()) {
    require_loose_cuts(net, regions, !method.regions.empty());
    for (const area& each : regions.areas) {
      models_.emplace_back(net, regions, each, first_rate_);
      for (std::uint32_t copy = 0; copy < each.copies; ++copy) {
        interface& links = interfaces_.emplace_back(interface{each.inputs, {}});
        for (const std::size_t link : each.outputs)
          links.outputs.emplace_back(link, writers_[link]++);
        area_of_.push_back(models_.size() - 1);
      }
    }
  }

  struct outcome {
    result figures;
    /// By region.
    std::vector<std::uint64_t> rollbacks;
  };

  outcome replicate(std::uint32_t number, worker_group& workers) const {
    const flow first_guess = rules_.is_iterative
                                 ? flow{0, first_rate_, 0}
                                 : flow{0, 1 / first_rate_, 2 / first_rate_ / first_rate_};
    const bool is_markovian = has_only_exponential_service(net_);
    std::deque<region_copy> copies;
    std::vector<adhoc_process> processes;
    for (std::size_t index = 0; index < interfaces_.size(); ++index) {
      // Above the numbers of any exact run's replications.
      const auto stream =
          static_cast<std::uint32_t>(most_replications + number * interfaces_.size() + index);
      processes.emplace_back(
          copies.emplace_back(models_[area_of_[index]], rules_, period_, is_markovian, stream),
          interfaces_[index], rules_, first_guess, fingerprint(net_.options.seed, stream));
    }
    const bool is_whole = run_periods(processes, workers);
    outcome done{{}, std::vector<std::uint64_t>(models_.size())};
    combination all(net_);
    for (std::size_t index = 0; index < copies.size(); ++index) {
      all.add(copies[index].collect(), regions.areas[area_of_[index]],
              models_[area_of_[index]].ids);
      done.rollbacks[area_of_[index]] += processes[index].rollbacks();
    }
    done.figures = all.finish(regions);
    if (!is_whole) done.figures.status = status::interrupted;
    return done;
  }

  const region_map regions;

 private:
  /// Returns false if it was stopped.
  bool run_periods(std::span<adhoc_process> processes, worker_group& workers) const {
    space_time memory(writers_, rules_.is_iterative, rules_.lead + 1);
    const auto periods = static_cast<std::size_t>((net_.until + period_ - 1) / period_);
    for (std::size_t first = 0; first < periods; first += rules_.lead) {
      if (watcher_.stop && first > 0) return false;
      const std::size_t end = std::min(first + rules_.lead, periods);
      if (const auto stuck = settle_stretch(processes, memory, first, end, workers))
        throw run_error(explain(*stuck));
      watcher_.time.fetch_add(net_.time.to_units(period_) * static_cast<double>(end - first) /
                                  *net_.options.replications,
                              std::memory_order_relaxed);
    }
    return true;
  }

  std::string explain(const livelock& stuck) const {
    constexpr std::size_t most_named = 8;
    std::vector<std::string> names;
    for (const std::size_t link : stuck.links) {
      if (names.size() < most_named)
        names.push_back(name_of(net_, regions.hops[regions.estimated[link]]));
    }
    if (names.size() < stuck.links.size())
      names.push_back(fmt::format("and {} more", stuck.links.size() - names.size()));
    const tick start = static_cast<tick>(stuck.period) * period_;
    return fmt::format(
        "livelock in the period from {:g} to {:g}: a logical process has rolled back more than {} "
        "times, and "
        "the regions still disagree on the flows {}; put the ends of those links in one region, or "
        "give "
        "it a halo",
        net_.time.to_units(start), net_.time.to_units(start + period_), rules_.max_rollbacks,
        fmt::join(names, ", "));
  }

  const network& net_;
  monitor& watcher_;
  cadence rules_;
  tick period_;
  double first_rate_;
  std::vector<std::size_t> writers_;  ///< By estimated link.
  std::deque<region_model> models_;
  // By logical process.
  std::vector<interface> interfaces_;
  std::vector<std::size_t> area_of_;
};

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
void run_replications(const experiment& shared, const network& net, adhoc_result& out) {
  const stopwatch taken;
  const std::uint32_t count = *net.options.replications;
  pooled_results results;
  std::uint32_t done = 0;
  bool is_stopped = false;
  buffer_pool buffers;
  threaded_workers all(portable_kernels, buffers, net.options, 1);
  all.run([&] {
    while (done < count && !is_stopped) {
      std::vector<experiment::outcome> wave(count - done >= all.size() ? all.size() : 1);
      all.each({wave.size(), wave.size()}, [&](chunk own) {
        worker_group alone(all.vectors, buffers);
        wave[own.index] = shared.replicate(done + static_cast<std::uint32_t>(own.index),
                                           wave.size() > 1 ? alone : all);
      });
      for (experiment::outcome& each : wave) {
        is_stopped = is_stopped || each.figures.status == status::interrupted;
        // One that was cut short is of use only if there is no other.
        if (is_stopped && done > 0) break;
        for (std::size_t index = 0; index < out.regions.size(); ++index) {
          out.regions[index].rollbacks += each.rollbacks[index];
          each.figures.sync.rollbacks += each.rollbacks[index];
        }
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
  run_options own = options;
  own.protocol = "sequential";
  own.grain.reset();
  own.ranks = 1;
  own.replications = method.replications;
  own.processors = method.processors.value_or(std::min(platform::usable_cores(), most_processors));
  own.confidence = method.confidence;
  const detail::network net(network.data(), own);
  const traffic flows(net, effort::quick);
  require_fit(net, flows);
  adhoc_result out{{}, complete(method, net, flows), {}};
  const experiment shared(net, flows, out.options, watcher);
  out.regions = describe(net, shared.regions);
  std::vector<std::string> warnings = find_warnings(net, flows);
  for (std::string& each : find_doubts(net, flows, shared.regions, out.options))
    warnings.push_back(std::move(each));
  if (watcher.on_warning) std::for_each(warnings.begin(), warnings.end(), watcher.on_warning);

  run_replications(shared, net, out);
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
