#include <algorithm>
#include <map>
#include <tryst/sim/adhoc.hpp>

#include "base/stopwatch.hpp"
#include "experiment/adhoc/combine.hpp"
#include "experiment/adhoc/ensemble.hpp"
#include "experiment/adhoc/fit.hpp"
#include "experiment/pooled_results.hpp"
#include "experiment/run_workers.hpp"
#include "lp/threaded_workers.hpp"

namespace tryst::sim {
namespace {

using namespace detail;

/// By region.
using rollback_counts = std::map<std::size_t, std::uint64_t>;

struct replicated {
  result figures;
  rollback_counts rollbacks;
  std::vector<process_failure> failures;

  void persist(archive& saved) { saved(figures, rollbacks, failures); }
};

/// Returns false if it was stopped.
bool run_periods(const process_layout& layout, ensemble& processes, cluster& ranks,
                 monitor& watcher, worker_group& workers) {
  const network& net = layout.net;
  const auto periods = static_cast<std::size_t>((net.until + layout.period - 1) / layout.period);
  // The first group has the most replications, and its progress is the one that is shown.
  const std::uint32_t turns = (*net.options.replications - 1) / layout.seated.groups + 1;
  for (std::size_t first = 0; first < periods; first += layout.rules.lead) {
    if (first > 0 && greatest<bool>(ranks, watcher.stop)) return false;
    const std::size_t end = std::min(first + layout.rules.lead, periods);
    processes.settle(first, end, static_cast<tick>(end) * layout.period, workers);
    watcher.time.fetch_add(layout.start_of(end - first) / turns, std::memory_order_relaxed);
  }
  return true;
}

/// Collective over a group, whose first rank gets the outcome.
replicated replicate_regions(const process_layout& layout, cluster& ranks, std::uint32_t number,
                             monitor& watcher, worker_group& workers) {
  ensemble processes(layout, ranks, number, [&](const region_model& shared, std::uint32_t stream) {
    return std::make_unique<region_copy>(shared, layout.rules, layout.period, layout.is_markovian,
                                         stream);
  });
  const bool is_whole = run_periods(layout, processes, ranks, watcher, workers);
  combination all(layout.net, layout.seated);
  rollback_counts rollbacks;
  together(ranks, [&] {
    for (std::size_t seat = layout.seated.first; seat < layout.seated.end; ++seat) {
      const std::size_t region = layout.seats[seat].region;
      rollbacks[region] += processes.rollbacks(seat);
      if (region_copy* const copy = processes.copy(seat))
        all.add(copy->collect(), layout.regions.areas[region], layout.models.at(region).ids);
    }
  });
  const auto add_up = [](rollback_counts& sums, const rollback_counts& more) {
    for (const auto& [region, count] : more) sums[region] += count;
  };
  replicated done{all.finish(ranks, layout.regions),
                  combine(ranks, std::move(rollbacks), add_up, cluster::audience::first),
                  processes.failures()};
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

/// Folds the replications into a result, in their order.
class replication_pool {
 public:
  explicit replication_pool(adhoc_result& out) : out_(out) {}

  std::uint32_t size() const noexcept { return size_; }
  bool is_stopped() const noexcept { return is_stopped_; }

  void add(replicated& one) {
    is_stopped_ = is_stopped_ || one.figures.status == status::interrupted;
    // One that was cut short is of use only if there is no other.
    if (is_stopped_ && size_ > 0) return;
    for (const auto& [region, count] : one.rollbacks) {
      out_.regions[region].rollbacks += count;
      one.figures.sync.rollbacks += count;
    }
    move_to_end(out_.failures, std::move(one.failures));
    results_.add(size_++, {std::move(one.figures)});
  }

  void finish(const process_layout& layout, double seconds) {
    result& estimate = out_.estimate = results_.finish(seconds);
    estimate.options.protocol = "adhoc";
    estimate.options.ranks = layout.seated.span;
    estimate.options.replications = size_;
    if (size_ < layout.net.options.replications) estimate.status = status::interrupted;
  }

 private:
  adhoc_result& out_;
  pooled_results results_;
  std::uint32_t size_ = 0;
  bool is_stopped_ = false;
};

/// Each processor takes a whole replication while there are enough, and then they share each one.
void replicate_on_one_rank(const process_layout& layout, monitor& watcher, worker_group& all,
                           replication_pool& done) {
  const std::uint32_t count = *layout.net.options.replications;
  while (done.size() < count && !done.is_stopped()) {
    std::vector<replicated> wave(count - done.size() >= all.size() ? all.size() : 1);
    all.each({wave.size(), wave.size()}, [&](chunk own) {
      worker_group single(all.vectors, all.pool);
      wave[own.index] =
          replicate_regions(layout, alone(), done.size() + static_cast<std::uint32_t>(own.index),
                            watcher, wave.size() > 1 ? single : all);
    });
    for (replicated& each : wave) done.add(each);
  }
}

/// Only one thread of a rank can talk to the others, so its processors share each replication.
void replicate_on_ranks(const process_layout& layout, monitor& watcher, worker_group& all,
                        replication_pool& done) {
  const run_workers groups(world_of(watcher), layout.seated.span, 1);
  const auto work = [&](std::size_t number) {
    replicated one;
    as_one_group(groups.run_ranks(), [&] {
      one = replicate_regions(layout, groups.run_ranks(), static_cast<std::uint32_t>(number),
                              watcher, all);
    });
    return one;
  };
  const auto deliver = [&](std::size_t /*number*/, replicated& one) { done.add(one); };
  groups.share_out_at_least_one<replicated>(*layout.net.options.replications, watcher, work,
                                            deliver);
}

void run_replications(const process_layout& layout, monitor& watcher, adhoc_result& out) {
  const cluster& world = world_of(watcher);
  const stopwatch taken;
  replication_pool done(out);
  buffer_pool buffers;
  threaded_workers all(portable_kernels, buffers, layout.net.options, 1);
  all.run([&] {
    (world.size == 1 ? replicate_on_one_rank : replicate_on_ranks)(layout, watcher, all, done);
  });
  if (world.rank == 0) done.finish(layout, taken.seconds());
}

}  // namespace

adhoc_result adhoc(const model& network, const run_options& options, const adhoc_options& method,
                   monitor& watcher) {
  cluster& world = world_of(watcher);
  run_options own = options_for_regions(options, method);
  const detail::network net(network.data(), own);
  const traffic flows(net, effort::quick);
  require_fit(net, flows);
  adhoc_result out{{}, complete(method, net, flows), {}};
  const process_layout layout(net, flows, out.options, adhoc_mode::offline, world,
                              span_asked(options, watcher));
  if (world.rank == 0) out.regions = describe(net, layout.regions);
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
  if (method.validate && !greatest<bool>(world, watcher.stop)) {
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
