#include "protocols/simulation.hpp"

#include <fmt/format.h>

#include <numeric>

#include "model/intervals.hpp"
#include "protocols/automatic/race.hpp"
#include "protocols/costs.hpp"
#include "protocols/gateway.hpp"
#include "protocols/protocol.hpp"
#include "protocols/stopwatch.hpp"
#include "protocols/threads.hpp"

namespace tryst::sim::detail {

simulation::simulation(const plan& planned, monitor& watching, cluster& sharing,
                       std::uint32_t replication)
    : net(planned.net),
      options(planned.first.options),
      places(planned.first.places),
      ranks(sharing),
      gauge(options.max_jobs, net.size()),
      how_(planned.first.how),
      is_automatic_(planned.automatic.has_value()),
      race_(planned.has_race ? std::make_unique<race>(planned) : nullptr),
      watcher_(watching),
      replication_(replication),
      nodes_(net.size()),
      marks_(net.interval > 0 ? net.size() : 0) {
  deal_out({});
}

simulation::~simulation() = default;

status simulation::advance(tick end) {
  const stopwatch taken;
  drop_marks_after(until);
  do {
    const tick leg = race_ ? std::min(end, race_->next_leg(*this)) : end;
    const stopwatch running;
    run_towards(leg);
    if (race_) race_->add_time(running.seconds());
  } while (until < end && goes_on());
  workspace.reset();
  wall_seconds_ += taken.seconds();
  return ending_.status;
}

/// A protocol may finish a short stretch without ever looking for a request to stop.
bool simulation::goes_on() {
  if (ending_.status == status::finished && greatest(ranks, stop_requested()))
    ending_.status = status::interrupted;
  return ending_.status == status::finished;
}

/// Runs one stretch, which may end sooner at the end of an interval.
void simulation::run_towards(tick end) {
  if (net.interval > 0 && !marks_its_own_intervals()) {
    // Intervals in which nothing happens need no stretch.
    const tick boundary = end_of_interval(net, std::min(next_event(), end - 1));
    const tick idle_until = start_of_interval(net, interval_ending(net, boundary));
    if (idle_until > net.warmup && idle_until > until) mark_all(until = idle_until);
    if (boundary < end) report_overhead(overhead::intervals, effort_of::stretch + net.size());
    end = std::min(end, boundary);
  }
  run_stretch(end);
  if (!ending_.horizon) return;
  mark_all(*ending_.horizon);
  // A request to stop may have brought the end forward, to before a step that changed no node.
  if (*ending_.horizon < end) drop_marks_after(*ending_.horizon);
}

void simulation::run_stretch(tick end) {
  if (options.host == host::thread && !options.schedule && options.processors > 1) {
    const std::uint32_t used = options.grain ? places.processors : options.processors;
    require_threads(std::min(options.processors, used) - 1,
                    "use --host fibre, or fewer --processors");
  }
  from = std::exchange(until, end);
  if (recorder_ != nullptr && from > 0) recorder_->begin_again();
  std::optional<gateway> opened;
  to_other_ranks = ranks.size > 1
                       ? &opened.emplace(ranks, places.per_rank > 1 && options.host == host::thread)
                       : nullptr;
  ending ended = how_->run(*this);
  to_other_ranks = nullptr;
  add_costs(ended.sync, ending_.sync);
  ending_ = std::move(ended);
}

sync_cost simulation::switch_to(const strategy& next, sync_cost earlier) {
  how_ = next.how;
  options = next.options;
  places = next.places;
  gauge.is_left_to_protocol = false;
  std::vector<kept_job> jobs;
  jobs.reserve(jobs_kept());
  for (const auto& of_process : kept_)
    jobs.insert(jobs.end(), of_process.begin(), of_process.end());
  deal_out(jobs);
  return std::exchange(ending_.sync, std::move(earlier));
}

// Protocols number a link's jobs in different ways, but all in the order sent. Numbered again from
// 0 they still come before all that their sender has yet to send.
void simulation::deal_out(const std::vector<kept_job>& jobs) {
  const bool by_node = options.grain == grain::node;
  kept_.assign(by_node ? net.size() : places.processors, {});
  std::vector<std::uint64_t> sent(jobs.empty() ? 0 : net.model.links.size());
  for (const kept_job& each : jobs) {
    const link_id link = each.first.via->link;
    const node_id sender = net.model.links[link].from;
    kept_[by_node ? sender : places.processor_of(sender)].emplace_back(each).first.order =
        sent[link]++;
  }
}

void simulation::wind_up() {
  if (race_) race_->conclude(*this);
  if (ending_.horizon || marks_.empty()) return;
  // The nodes stopped at different times, so only the intervals that all have finished are kept.
  tick least = never;
  for (node_id id = 0; id < net.size(); ++id) {
    if (nodes_[id]) least = std::min(least, start_of_interval(net, marks_[id].size()));
  }
  drop_marks_after(-greatest(ranks, -least));
}

std::uint64_t simulation::events() const {
  std::uint64_t own = 0;
  for (const auto& each : nodes_) own += each ? each->arrivals() : 0;
  const std::vector<std::uint64_t> by_rank = gather(ranks, own);
  return std::accumulate(by_rank.begin(), by_rank.end(), std::uint64_t{0});
}

tick simulation::next_event() const {
  // Before the first stretch there are no nodes to ask.
  tick next = until == 0 ? 0 : never;
  for (const auto& of_process : kept_) {
    for (const kept_job& each : of_process) next = std::min(next, each.first.arrives());
  }
  for (const auto& each : nodes_) next = std::min(next, each ? each->next_wake() : never);
  return -greatest(ranks, -next);
}

tick simulation::last_event() const {
  tick last = 0;
  for (const auto& each : nodes_) last = std::max(last, each ? each->last_event() : 0);
  return greatest(ranks, last);
}

std::size_t simulation::jobs_kept() const noexcept {
  std::size_t jobs = 0;
  for (const auto& of_process : kept_) jobs += of_process.size();
  return jobs;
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
  if (leaving.arrives() >= net.until || until == net.until) return;
  std::vector<kept_job>& jobs = kept_[process];
  jobs.emplace_back(leaving, job);
  if (jobs.size() > most_on_links()) overflow_links(leaving.target, jobs.size(), leaving.time);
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

void simulation::report_overhead(overhead cause, std::uint64_t effort) const noexcept {
  // Whatever passes between threads costs several times as much.
  const bool has_threads = places.processors > 1 && options.host == host::thread;
  if (watcher_.overhead != nullptr && !is_automatic_)
    watcher_.overhead->add(cause, has_threads ? 4 * effort : effort);
}

void simulation::overflow_links(node_id target, std::size_t jobs, tick time) const {
  gauge.overflow(fmt::format("on links such as that to '{}'", net.name_of(target)), jobs,
                 net.time.to_units(time));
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
