// Noting each node's totals at the end of each interval.
#include "engine/intervals.hpp"
#include "engine/run_state.hpp"

namespace tryst::sim::detail {

tick run_state::mark_intervals(node_id id, tick time) {
  if (net.interval == 0) return never;
  std::vector<node_statistics::totals>& marks = marks_[net.own().index_of(id)];
  while (start_of_interval(net, marks.size()) < net.until) {
    const tick end = start_of_interval(net, marks.size() + 1);
    if (end > time) return end;
    marks.push_back(find(id)->totals_at(end));
    if (const auto extra = station_marks_.find(id); extra != station_marks_.end())
      extra->second.push_back(find(id)->station_totals_at(end));
  }
  return never;
}

std::span<const station_totals> run_state::station_marks_of(node_id id) const noexcept {
  const auto extra = station_marks_.find(id);
  return extra != station_marks_.end() ? extra->second : std::span<const station_totals>();
}

void run_state::persist_marks(archive& saved, node_id id) {
  saved(marks_[net.own().index_of(id)]);
  const auto extra = station_marks_.find(id);
  if (extra == station_marks_.end()) return;
  saved(extra->second);
  if (extra->second.size() != marks_of(id).size())
    throw model_error("a server lacks some of its intervals");
}

void run_state::mark_all(tick time) {
  if (net.interval == 0) return;
  for (const node_id id : net.own()) {
    if (find(id) != nullptr) mark_intervals(id, time);
  }
}

tick run_state::marked_by_all() const noexcept {
  tick least = never;
  if (net.interval == 0) return least;
  for (const node_id id : net.own()) {
    if (find(id) != nullptr) least = std::min(least, start_of_interval(net, marks_of(id).size()));
  }
  return least;
}

void run_state::drop_marks_after(tick time) {
  for (std::vector<node_statistics::totals>& marks : marks_) {
    while (!marks.empty() && start_of_interval(net, marks.size()) > time) marks.pop_back();
  }
  for (auto& [id, marks] : station_marks_) marks.resize(marks_of(id).size());
}

}  // namespace tryst::sim::detail
