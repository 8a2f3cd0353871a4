#include "experiment/simulation.hpp"

#include "base/stopwatch.hpp"
#include "engine/intervals.hpp"
#include "experiment/automatic/race.hpp"
#include "experiment/visit_stream.hpp"
#include "protocols/registry.hpp"
#include "recording/costs.hpp"
#include "transport/cluster.hpp"
#include "transport/threads.hpp"

namespace tryst::sim::detail {
namespace {

/// At node grain each node or coupled set has a logical process to itself. Otherwise the nodes of
/// a processor share one.
process_map processes_under(const strategy& way, const network& net) {
  if (way.places.sliced)
    return {*way.places.sliced, way.places.first_on(net.parts().rank), way.places.per_rank};
  std::vector<std::uint32_t> owners(net.size());
  if (way.options.grain != grain::node) {
    for (node_id id = 0; id < net.size(); ++id) owners[id] = way.places.processor_of(id);
    return {way.places.processors, owners};
  }
  std::uint32_t processes = 0;
  for (node_id id = 0; id < net.size(); ++id) {
    const node_id leader = net.coupled.leader_of(id);
    owners[id] = leader == id ? processes++ : owners[leader];
  }
  return {processes, owners};
}

}  // namespace

simulation::simulation(const plan& planned, monitor& watching, cluster& sharing,
                       std::uint32_t replication)
    : net(planned.net),
      ranks(sharing),
      state(net, replication, processes_under(planned.first, net)),
      way_(planned.first),
      race_(planned.has_race ? std::make_unique<race>(planned) : nullptr),
      watcher_(watching),
      wishes_{.meters_overhead = !planned.automatic} {}

simulation::~simulation() = default;

void simulation::log_visits() { visits_ = std::make_unique<visit_stream>(*this, watcher_); }

status simulation::advance(tick end) {
  const stopwatch taken;
  state.drop_marks_after(state.until);
  do {
    tick leg = race_ ? std::min(end, race_->next_leg(*this)) : end;
    if (visits_) leg = std::min(leg, visits_->next_end());
    const stopwatch running;
    run_towards(leg);
    if (race_) race_->add_time(running.seconds());
    if (visits_ && ending_.status == status::finished) visits_->after_stretch(state.until == end);
  } while (state.until < end && goes_on());
  workspace_.reset();
  wall_seconds_ += taken.seconds();
  return ending_.status;
}

/// A protocol may finish a short stretch without ever looking for a request to stop.
bool simulation::goes_on() {
  if (ending_.status == status::finished &&
      greatest(ranks, watcher_.stop && wishes_.can_be_stopped))
    ending_.status = status::interrupted;
  return ending_.status == status::finished;
}

// Buffers are emptied between stretches. A run with buffers of fixed size may owe its finishing to
// that, and so keeps a stretch for each interval.
bool simulation::marks_its_own_intervals() const {
  const std::uint32_t capacity = way_.options.capacity;
  return way_.how->marks_intervals &&
         (!way_.how->has_node_grain ||
          (capacity == auto_capacity && !net.model.links.has_fixed_capacity()));
}

/// Runs one stretch, which may end sooner at the end of an interval.
void simulation::run_towards(tick end) {
  std::uint64_t effort = 0;
  if (net.interval > 0 && !marks_its_own_intervals()) {
    // Intervals in which nothing happens need no stretch.
    const tick boundary = end_of_interval(net, std::min(next_event(), end - 1));
    const tick idle_until = start_of_interval(net, interval_ending(net, boundary));
    if (idle_until > net.warmup && idle_until > state.until)
      state.mark_all(state.until = idle_until);
    if (boundary < end) effort = effort_of::stretch + net.size();
    end = std::min(end, boundary);
  }
  run_stretch(end, effort);
  if (!ending_.horizon) return;
  state.mark_all(*ending_.horizon);
  // A request to stop may have brought the end forward, to before a step that changed no node.
  if (*ending_.horizon < end) state.drop_marks_after(*ending_.horizon);
}

/// `effort` is what it costs to have ended the stretch early for an interval.
void simulation::run_stretch(tick end, std::uint64_t effort) {
  const run_options& options = way_.options;
  if (options.host == host::thread && !options.schedule && options.processors > 1) {
    const std::uint32_t used = options.grain ? way_.places.processors : options.processors;
    together(ranks, [&] {
      require_threads(std::min(options.processors, used) - 1,
                      "use --host fibre, or fewer --processors");
    });
  }
  state.from = std::exchange(state.until, end);
  if (wishes_.steps != nullptr && state.from > 0) wishes_.steps->begin_again();
  const hosts hosted(way_.places, options, ranks,
                     watcher_.on_message || has_kinds_of_its_own(net) || !way_.how->is_built_in);
  instruments watch(net, watcher_, hosted, wishes_);
  watch.report_overhead(overhead::intervals, effort);
  ending ended = way_.how->run({state, options, hosted, watch, workspace_});
  add_costs(ended.sync, ending_.sync);
  ending_ = std::move(ended);
}

sync_cost simulation::switch_to(const strategy& next, sync_cost earlier) {
  way_ = next;
  state.gauge.is_left_to_protocol = false;
  state.regroup(processes_under(way_, net));
  return std::exchange(ending_.sync, std::move(earlier));
}

void simulation::wind_up() {
  if (race_) race_->conclude(*this);
  // If the nodes stopped at different times, only the intervals that all have finished are kept.
  if (!ending_.horizon && net.interval > 0)
    state.drop_marks_after(-greatest(ranks, -state.marked_by_all()));
}

std::uint64_t simulation::events() const { return total(ranks, state.events()); }

tick simulation::last_event() const {
  return greatest(ranks, state.most(0, [](const node& each) { return each.last_event(); }));
}

}  // namespace tryst::sim::detail
