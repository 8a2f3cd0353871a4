#include "engine/run_state.hpp"

#include "nodes/savable.hpp"

namespace tryst::sim::detail {

run_state::run_state(const network& described, std::uint32_t replication, process_map processes)
    : net(described),
      gauge(net),
      replication_(replication),
      processes_(std::move(processes)),
      nodes_(net.size()),
      kept_(processes_.size()),
      marks_(net.interval > 0 ? net.size() : 0) {}

void run_state::regroup(process_map processes) {
  processes_ = std::move(processes);
  std::vector<kept_job> jobs;
  jobs.reserve(jobs_kept());
  for (const auto& of_process : kept_)
    jobs.insert(jobs.end(), of_process.begin(), of_process.end());
  deal_out(jobs);
}

// Protocols number a link's jobs in different ways, but all in the order sent. Numbered again from
// 0 they still come before all that their sender has yet to send.
void run_state::deal_out(const std::vector<kept_job>& jobs) {
  kept_.assign(processes_.size(), {});
  std::vector<std::uint64_t> sent(jobs.empty() ? 0 : net.model.links.size());
  for (const kept_job& each : jobs) {
    const link_id link = each.first.via->link;
    kept_[processes_.process_of(net.model.links[link].from)].emplace_back(each).first.order =
        sent[link]++;
  }
}

std::uint64_t run_state::events() const noexcept {
  std::uint64_t events = 0;
  for (const slot& each : nodes_) events += each.whole ? each.whole->arrivals() : 0;
  return events;
}

tick run_state::next_event() const noexcept {
  // Before the first stretch there are no nodes to ask.
  tick next = until == 0 ? 0 : never;
  for (const auto& of_process : kept_) {
    for (const kept_job& each : of_process) next = std::min(next, each.first.arrives());
  }
  return -most(-next, [](const node& each) { return -each.next_wake(); });
}

std::size_t run_state::jobs_kept() const noexcept {
  std::size_t jobs = 0;
  for (const auto& of_process : kept_) jobs += of_process.size();
  return jobs;
}

node& run_state::install(node_id id, std::unique_ptr<node> made) noexcept {
  nodes_[id].hints = made->can().hints;
  nodes_[id].whole = std::move(made);
  return *nodes_[id].whole;
}

node& run_state::make(node_id id) {
  return install(id, net.model.nodes[id].base().make({net, id, gauge, replication_}));
}

node& run_state::replace(node_id id, std::unique_ptr<node> restored) noexcept {
  node_saving(*restored).resume();
  return install(id, std::move(restored));
}

}  // namespace tryst::sim::detail
