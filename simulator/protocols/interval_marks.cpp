// Noting each node's totals at the end of each interval.
#include "model/intervals.hpp"
#include "protocols/protocol.hpp"

namespace tryst::sim::detail {

// Buffers are emptied between stretches. A run with buffers of fixed size may owe its finishing to
// that, and so keeps a stretch for each interval.
bool simulation::marks_its_own_intervals() const {
  const auto is_fixed = [this](const link_entry& each) {
    return each.capacity.value_or(options.capacity) != auto_capacity;
  };
  return how_->marks_intervals &&
         (!how_->has_node_grain ||
          (options.capacity == auto_capacity &&
           std::none_of(net.model.links.begin(), net.model.links.end(), is_fixed)));
}

tick simulation::mark_intervals(node_id id, tick time) {
  while (net.interval > 0 && start_of_interval(net, marks_[id].size()) < net.until) {
    const tick end = start_of_interval(net, marks_[id].size() + 1);
    if (end > time) return end;
    marks_[id].push_back(nodes_[id]->totals_at(end));
  }
  return never;
}

void simulation::mark_all(tick time) {
  for (node_id id = 0; id < marks_.size(); ++id) {
    if (nodes_[id]) mark_intervals(id, time);
  }
}

void simulation::drop_marks_after(tick time) {
  for (std::vector<ledger::totals>& marks : marks_) {
    while (!marks.empty() && start_of_interval(net, marks.size()) > time) marks.pop_back();
  }
}

}  // namespace tryst::sim::detail
