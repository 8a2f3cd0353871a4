// Turning a simulation's state into its result.
#include <fmt/format.h>

#include "engine/intervals.hpp"
#include "experiment/shared_figures.hpp"
#include "experiment/simulation.hpp"
#include "experiment/visit_stream.hpp"
#include "model/analysis/gates.hpp"
#include "partition/bottleneck.hpp"
#include "partition/cut_links.hpp"
#include "statistics/node_results.hpp"
#include "transport/result_archive.hpp"

namespace tryst::sim::detail {
namespace {

/// Works out the figures of nodes whose run has ended.
class ended_nodes final : public node_result_source {
 public:
  ended_nodes(const run_state& state, const placement& places, tick end, tick horizon,
              std::shared_ptr<const void> keeper)
      : state_(state), places_(places), end_(end), horizon_(horizon), keeper_(std::move(keeper)) {}

  std::size_t size() const noexcept override { return state_.net.size(); }

  node_result label(std::size_t index) const override {
    node_result out;
    out.name = state_.net.name_of(static_cast<node_id>(index));
    out.processor = places_.processor_of(static_cast<node_id>(index));
    return out;
  }

  node_result read(std::size_t index) const override {
    const auto id = static_cast<node_id>(index);
    node_result out = label(index);
    state_.find(id)->report(end_, horizon_, out);
    if (state_.net.interval > 0)
      out.by_interval = series_of(state_.net, id, state_.marks_of(id), state_.station_marks_of(id));
    return out;
  }

 private:
  const run_state& state_;
  const placement& places_;
  tick end_;
  tick horizon_;
  std::shared_ptr<const void> keeper_;
};

/// What the nodes of some ranks come to.
struct rank_totals {
  /// By processor.
  std::map<std::uint32_t, processor_load> loads;
  std::uint64_t digest = 0;
  std::uint64_t forwarded = 0;
  std::uint64_t received = 0;
  std::map<node_id, outstanding> gates{};
  knot gridlock{};

  void persist(archive& saved) { saved(loads, digest, forwarded, received, gates, gridlock); }

  void add(rank_totals more) {
    loads.merge(more.loads);
    digest += more.digest;
    forwarded += more.forwarded;
    received += more.received;
    gates.merge(more.gates);
    gridlock = std::min(gridlock, more.gridlock);
  }
};

rank_totals sum_up(const run_state& state, const placement& places, tick end_time, tick horizon) {
  const network& net = state.net;
  rank_totals own{.loads = {}, .gridlock = state.first_gridlock()};
  for (const node_id id : net.own()) {
    const node* const each = state.find(id);
    if (each == nullptr) continue;
    // Following a gate's jobs needs the whole model.
    if (!net.model.part && each->awaited().jobs > 0) own.gates.emplace(id, each->awaited());
    processor_load& load = own.loads[places.processor_of(id)];
    ++load.nodes;
    load.events += each->arrivals();
    own.digest += each->digest();
    own.forwarded += each->forwarded(end_time, horizon);
    own.received += each->arrivals() - std::min(each->arrivals(), net.facts(id).initial_jobs);
  }
  return own;
}

void enter(const rank_totals& all, const network& net, const placement& places, result& out) {
  if (all.gridlock.time != never) {
    out.gridlock = {net.time.to_units(all.gridlock.time)};
    for (const node_id id : all.gridlock.nodes) out.gridlock->nodes.push_back(net.name_of(id));
  }
  out.digest = all.digest;
  out.in_transit = all.forwarded - all.received;
  // With no logical processes, each hop counts as a message.
  if (!out.options.grain) out.sync.real_messages += all.received;
  out.placement.processors.resize(places.processors);
  for (const auto& [processor, load] : all.loads) {
    out.placement.processors[processor] = load;
    out.events += load.events;
  }
}

/// By Little's law, a join should hold about its throughput times its wait.
void warn_of_lost_copies(const network& net, bool ran_dry, result& out) {
  for (node_id id = 0; id < net.size(); ++id) {
    if (!net.facts(id).joins) continue;
    const node_result node = node_at(out, id);
    const double usual = node.throughput.value_or(0) * node.mean_response.value_or(0);
    if (node.inside <= (ran_dry ? 0 : 20 + 10 * usual)) continue;
    out.warnings.push_back(
        fmt::format("'{}' still holds {} jobs that lack a copy; one that is dropped, or goes "
                    "another way, never comes",
                    node.name, node.inside));
    return;
  }
}

}  // namespace

std::shared_ptr<const node_result_source> simulation::read_nodes(
    std::shared_ptr<const void> keeper) const {
  auto own =
      std::make_shared<ended_nodes>(state, way_.places, end_time_, horizon_, std::move(keeper));
  if (ranks.size == 1) return own;
  const tick intervals = net.interval > 0 ? (net.until - net.warmup) / net.interval : 0;
  const auto is_here = [this](std::size_t id) {
    return rank_of(static_cast<node_id>(id)) == ranks.rank;
  };
  return std::make_shared<shared_figures>(ranks, std::move(own), is_here,
                                          1 + 8192 / static_cast<std::size_t>(8 + intervals));
}

result simulation::collect(bool with_nodes) {
  wind_up();
  const placement& places = way_.places;
  const tick horizon = ending_.horizon ? *ending_.horizon : earliest_common_stop(state, ranks);
  tick end_time = ending_.horizon ? horizon : horizon - 1;
  if (horizon == never) end_time = last_event();
  end_time_ = end_time;
  horizon_ = horizon;
  if (visits_) visits_->finish(end_time, horizon);
  result out{.model = net.model.name,
             .status = ending_.status,
             .options = way_.options,
             .end_time = net.time.to_units(end_time),
             .wall_seconds = wall_seconds_,
             .classes = net.classes,
             .groups = groups_of(net.model),
             .sync = std::move(ending_.sync),
             .placement = describe_cut(places, net),
             .deadlock = std::move(ending_.deadlock)};
  if (net.interval > 0) {
    const std::size_t marked = rank_of(0) == ranks.rank ? state.marks_of(0).size() : 0;
    out.intervals = interval_bounds(net, greatest(ranks, marked));
  }
  const rank_totals all = combine(ranks, sum_up(state, places, end_time, horizon),
                                  std::mem_fn(&rank_totals::add), cluster::audience::first);
  const std::shared_ptr<const node_result_source> nodes = read_nodes(nullptr);
  if (ranks.rank != 0) return out;
  enter(all, net, places, out);
  if (with_nodes) {
    out.nodes.reserve(net.size());
    for (node_id id = 0; id < net.size(); ++id) out.nodes.push_back(nodes->read(id));
  } else {
    out.unread_nodes = nodes;
  }
  out.placement.limited_by = find_bottleneck(out);
  if (out.status == status::finished) {
    warn_of_closed_gates(net, all.gates, horizon == never, out);
    warn_of_lost_copies(net, horizon == never, out);
  }
  if (!ending_.horizon && out.status == status::interrupted) {
    out.warnings.emplace_back(
        "some nodes were too far ahead to wait for, so each node's figures end at its own time");
  } else if (out.status == status::finished && net.warmup > 0 && net.warmup >= end_time) {
    out.warnings.push_back(
        fmt::format("the run ended at {}, before the warm-up did", out.end_time));
  }
  out.unread_nodes.reset();
  return out;
}

}  // namespace tryst::sim::detail
