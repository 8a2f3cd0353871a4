#include "protocols/simulation.hpp"

#include <fmt/core.h>

namespace tryst::sim::detail {

simulation::simulation(const network& model, placement where, monitor& watching)
    : net(model),
      places(std::move(where)),
      gauge(model.options.max_jobs),
      watcher_(watching),
      nodes_(model.size()) {}

node& simulation::make_node(node_id id) {
  nodes_[id] = net.model.nodes[id].base().make({net, id, gauge});
  return *nodes_[id];
}

tick simulation::earliest_common_stop() const noexcept {
  tick latest = 0;
  for (const auto& each : nodes_) latest = std::max(latest, each->now());
  return latest + 1;
}

void simulation::report_progress(tick now, std::uint64_t new_events) noexcept {
  watcher_.time.store(net.time.to_units(now), std::memory_order_relaxed);
  watcher_.events.fetch_add(new_events, std::memory_order_relaxed);
}

void simulation::trace(std::string from, std::string to, tick time, message_type type,
                       const job_data* job) {
  const message_record record{
      std::move(from), std::move(to), time == never ? HUGE_VAL : net.time.to_units(time), type,
      job != nullptr ? fmt::format("{}#{}", net.name_of(job->origin()), job->number() + 1) : ""};
  const std::lock_guard locked(tracing_);
  watcher_.on_message(record);
}

result simulation::collect(ending end) {
  const tick horizon = end.horizon.value_or(earliest_common_stop());
  tick end_time = end.horizon ? horizon : horizon - 1;
  if (horizon == never) {
    end_time = 0;
    for (const auto& each : nodes_) end_time = std::max(end_time, each->last_event());
  }
  result out{.model = net.model.name,
             .status = end.status,
             .options = net.options,
             .end_time = net.time.to_units(end_time),
             .classes = net.classes,
             .groups = groups_of(net.model),
             .sync = std::move(end.sync),
             .placement = describe(places, net),
             .deadlock = std::move(end.deadlock)};
  out.nodes.reserve(net.size());
  for (node_id id = 0; id < net.size(); ++id) {
    const std::unique_ptr<node> each = std::move(nodes_[id]);
    each->finish(end_time, horizon, out.nodes.emplace_back());
    out.nodes.back().processor = places.processor_of(id);
    out.placement.processors[places.processor_of(id)].events += each->arrivals();
    out.events += each->arrivals();
    out.digest += each->digest();
    const std::uint64_t received =
        each->arrivals() - std::min(each->arrivals(), net.facts(id).initial_jobs);
    out.in_transit += each->forwarded() - received;
  }
  if (!end.horizon && end.status == status::interrupted) {
    out.warnings.emplace_back(
        "some nodes were too far ahead to wait for, so each node's figures end at its own time");
  }
  return out;
}

}  // namespace tryst::sim::detail
