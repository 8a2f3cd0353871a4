#include "protocols/simulation.hpp"

#include <fmt/format.h>

#include <numeric>

#include "model/intervals.hpp"
#include "protocols/costs.hpp"
#include "protocols/gateway.hpp"
#include "protocols/protocol.hpp"
#include "protocols/stopwatch.hpp"

namespace tryst::sim::detail {

simulation::simulation(const plan& planned, monitor& watching, cluster& sharing,
                       std::uint32_t replication)
    : net(planned.net),
      places(planned.places),
      ranks(sharing),
      gauge(net.options.max_jobs, net.size()),
      plan_(planned),
      watcher_(watching),
      replication_(replication),
      nodes_(net.size()),
      kept_(net.options.grain == grain::node ? net.size() : places.processors),
      marks_(net.interval > 0 ? net.size() : 0) {}

status simulation::advance(tick end) {
  do {
    const tick boundary = net.interval > 0 ? end_of_interval(net, until) : never;
    run_stretch(std::min(end, boundary));
    if (ending_.status != status::finished) break;
    if (net.interval > 0 && until == boundary && until > net.warmup) mark_interval();
    // A protocol may finish a short stretch without ever looking.
    if (until < end && greatest(ranks, stop_requested())) ending_.status = status::interrupted;
  } while (until < end && ending_.status == status::finished);
  return ending_.status;
}

void simulation::mark_interval() {
  for (node_id id = 0; id < net.size(); ++id) {
    if (!nodes_[id]) continue;
    marks_[id].resize(interval_ending(net, until));
    marks_[id].push_back(nodes_[id]->totals_at(until));
  }
}

void simulation::run_stretch(tick end) {
  from = std::exchange(until, end);
  if (recorder_ != nullptr && from > 0) recorder_->begin_again();
  const stopwatch taken;
  std::optional<gateway> opened;
  to_other_ranks = ranks.size > 1 ? &opened.emplace(ranks, places.per_rank > 1 &&
                                                               net.options.host == host::thread)
                                  : nullptr;
  ending ended = plan_.how.run(*this);
  to_other_ranks = nullptr;
  wall_seconds_ += taken.seconds();
  add_costs(ended.sync, ending_.sync);
  ending_ = std::move(ended);
}

std::uint64_t simulation::events() const {
  std::uint64_t own = 0;
  for (const auto& each : nodes_) own += each ? each->arrivals() : 0;
  const std::vector<std::uint64_t> by_rank = gather(ranks, own);
  return std::accumulate(by_rank.begin(), by_rank.end(), std::uint64_t{0});
}

bool simulation::is_exhausted() const {
  const bool here =
      std::all_of(kept_.begin(), kept_.end(), [](const auto& jobs) { return jobs.empty(); }) &&
      std::all_of(nodes_.begin(), nodes_.end(),
                  [](const auto& each) { return !each || each->next_wake() == never; });
  return !greatest(ranks, !here);
}

node& simulation::begin(node_id id, outbox& out) {
  if (nodes_[id]) {
    nodes_[id]->scheduled_wake = never;
    nodes_[id]->wake(from, out);
    return *nodes_[id];
  }
  nodes_[id] = net.model.nodes[id].base().make({net, id, gauge, replication_});
  if (observer* watching = observer_of(id)) nodes_[id]->report_to(*watching);
  nodes_[id]->start(out);
  return *nodes_[id];
}

observer* simulation::observer_of(node_id id) const {
  const auto found = observers_.find(id);
  return found != observers_.end() ? found->second : nullptr;
}

node& simulation::replace(node_id id, std::unique_ptr<node> restored) {
  restored->resume();
  nodes_[id] = std::move(restored);
  return *nodes_[id];
}

void simulation::keep(std::size_t process, const departure& leaving, const job_data& job) {
  if (leaving.arrives() < net.until && until < net.until) kept_[process].emplace_back(leaving, job);
}

void simulation::send_kept(std::size_t process, outbox& out) {
  for (const auto& [leaving, job] : std::exchange(kept_[process], {})) out.post(leaving, job);
}

tick simulation::earliest_common_stop() const {
  tick stop = std::max<tick>(from, 1);
  for (const auto& each : nodes_) stop = std::max(stop, each ? each->now() + 1 : 0);
  return greatest(ranks, stop);
}

void simulation::report_progress(tick now, std::uint64_t new_events) {
  if (to_other_ranks != nullptr) to_other_ranks->nudge();
  watcher_.time.store(net.time.to_units(now), std::memory_order_relaxed);
  watcher_.events.fetch_add(new_events, std::memory_order_relaxed);
}

void simulation::trace(std::string from_name, std::string to_name, tick time, message_type type,
                       const job_data* job) {
  const message_record record{
      std::move(from_name), std::move(to_name), time == never ? HUGE_VAL : net.time.to_units(time),
      type,
      job != nullptr ? fmt::format("{}#{}", net.name_of(job->origin()), job->number() + 1) : ""};
  const std::lock_guard locked(tracing_);
  watcher_.on_message(record);
}

void simulation::trace(const event& arrival, message_type type, const job_data* job) {
  if (is_traced())
    trace(net.name_of(net.model.links[arrival.link()].from), net.name_of(arrival.node),
          arrival.time, type, job);
}

void simulation::note_hop(const event& arrival, const job_data& job) const {
  if (recorder* log = recording(); log != nullptr && !log->has_wires()) {
    log->note({act::hop,
               net.model.links[arrival.link()].from,
               none,
               {message_type::job, arrival.time, 0, job.id},
               arrival.node});
  }
}

void simulation::note_progress(std::uint32_t processor, tick now, std::uint64_t events) const {
  if (recorder* log = recording(); log != nullptr && log->has_wires() && events > 0) {
    log->note({act::run, processor, none, {.time = now}, events});
  }
}

}  // namespace tryst::sim::detail
