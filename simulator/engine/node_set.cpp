#include "engine/node_set.hpp"

namespace tryst::sim::detail {

node& node_set::begin(node_id id, outbox& out) const {
  const coupling& coupled = net().coupled;
  if (coupled.leader_of(id) != id) return *slots_[id];
  const bool is_new = slots_[id] == nullptr;
  node& begun = is_new ? all_.make(id) : *slots_[id];
  equip(begun, is_new && !coupled.has(id));
  if (coupled.has(id)) {
    for (const node_id each : coupled.set_of(id)) equip(member(each), is_new);
  }
  if (is_new) {
    begun.start(out);
  } else {
    begun.scheduled_wake = never;
    begun.wake(from(), out);
  }
  return begun;
}

void node_set::equip(node& one, bool is_new) const {
  run_state::draw_share& share = all_.draw_shares_[place_];
  one.draw_with(all_.draw_buffers_[share.first + share.next]);
  share.next = share.next + 1 == share.count ? 0 : share.next + 1;
  if (observer* watching = is_new ? observer_of(one.id()) : nullptr) one.report_to(*watching);
}

observer* node_set::observer_of(node_id id) const {
  const auto found = all_.observers_.find(id);
  return found != all_.observers_.end() ? found->second : nullptr;
}

void node_set::keep(const departure& leaving, const job_data& job) const {
  if (leaving.arrives() >= net().until || until() == net().until) return;
  std::vector<run_state::kept_job>& jobs = all_.kept_[place_];
  jobs.emplace_back(leaving, job);
  if (jobs.size() > gauge().most_on_links())
    gauge().overflow_links(leaving.target, jobs.size(), leaving.time);
}

void node_set::send_kept(outbox& out) const {
  for (const auto& [leaving, job] : std::exchange(all_.kept_[place_], {})) out.post(leaving, job);
}

}  // namespace tryst::sim::detail
