#include "protocols/simulation.hpp"

#include <fmt/core.h>
#include <malloc.h>

#include "protocols/bottleneck.hpp"
#include "protocols/costs.hpp"
#include "protocols/protocol.hpp"
#include "protocols/stopwatch.hpp"

namespace tryst::sim::detail {

namespace {

/// By Little's law, a join should hold about its throughput times its wait.
void warn_of_lost_copies(const network& net, bool ran_dry, result& out) {
  for (node_id id = 0; id < net.size(); ++id) {
    const node_result& node = out.nodes[id];
    const double usual = node.throughput.value_or(0) * node.mean_response.value_or(0);
    if (!net.facts(id).joins || node.inside <= (ran_dry ? 0 : 20 + 10 * usual)) continue;
    out.warnings.push_back(
        fmt::format("'{}' still holds {} jobs that lack a copy; one that is dropped, or goes "
                    "another way, never comes",
                    node.name, node.inside));
    return;
  }
}

}  // namespace

simulation::simulation(const plan& planned, monitor& watching, std::uint32_t replication)
    : net(planned.net),
      places(planned.places),
      gauge(net.options.max_jobs, net.size()),
      plan_(planned),
      watcher_(watching),
      replication_(replication),
      nodes_(net.size()),
      kept_(net.options.grain == grain::node ? net.size() : places.processors) {}

status simulation::advance(tick end) {
  from = std::exchange(until, end);
  const stopwatch taken;
  ending ended = plan_.how.run(*this);
  wall_seconds_ += taken.seconds();
  add_costs(ended.sync, ending_.sync);
  ending_ = std::move(ended);
  return ending_.status;
}

std::uint64_t simulation::events() const noexcept {
  std::uint64_t total = 0;
  for (const auto& each : nodes_) total += each->arrivals();
  return total;
}

bool simulation::is_exhausted() const noexcept {
  return std::all_of(kept_.begin(), kept_.end(), [](const auto& jobs) { return jobs.empty(); }) &&
         std::all_of(nodes_.begin(), nodes_.end(),
                     [](const auto& each) { return each->next_wake() == never; });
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

tick simulation::earliest_common_stop() const noexcept {
  tick stop = std::max<tick>(from, 1);
  for (const auto& each : nodes_) stop = std::max(stop, each->now() + 1);
  return stop;
}

void simulation::report_progress(tick now, std::uint64_t new_events) noexcept {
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

result simulation::collect() {
  const tick horizon = ending_.horizon.value_or(earliest_common_stop());
  tick end_time = ending_.horizon ? horizon : horizon - 1;
  if (horizon == never) {
    end_time = 0;
    for (const auto& each : nodes_) end_time = std::max(end_time, each->last_event());
  }
  result out{.model = net.model.name,
             .status = ending_.status,
             .options = net.options,
             .end_time = net.time.to_units(end_time),
             .wall_seconds = wall_seconds_,
             .classes = net.classes,
             .groups = groups_of(net.model),
             .sync = std::move(ending_.sync),
             .placement = describe(places, net),
             .deadlock = std::move(ending_.deadlock)};
  out.nodes.reserve(net.size());
  for (node_id id = 0; id < net.size(); ++id) {
    const std::unique_ptr<node> each = std::move(nodes_[id]);
    each->finish(end_time, horizon, out.nodes.emplace_back());
    out.nodes.back().processor = places.processor_of(id);
    out.placement.processors[places.processor_of(id)].events += each->arrivals();
    // Or a large model would need the memory of its nodes and of its results at once.
    if (id % 65536 == 65535) malloc_trim(0);
    out.events += each->arrivals();
    out.digest += each->digest();
    const std::uint64_t received =
        each->arrivals() - std::min(each->arrivals(), net.facts(id).initial_jobs);
    out.in_transit += each->forwarded() - received;
    // With no logical processes, each hop counts as a message.
    if (!net.options.grain) out.sync.real_messages += received;
  }
  out.placement.limited_by = find_bottleneck(out);
  if (out.status == status::finished) warn_of_lost_copies(net, horizon == never, out);
  if (!ending_.horizon && out.status == status::interrupted) {
    out.warnings.emplace_back(
        "some nodes were too far ahead to wait for, so each node's figures end at its own time");
  } else if (out.status == status::finished && net.warmup > 0 && net.warmup >= end_time) {
    out.warnings.push_back(
        fmt::format("the run ended at {}, before the warm-up did", out.end_time));
  }
  return out;
}

}  // namespace tryst::sim::detail
