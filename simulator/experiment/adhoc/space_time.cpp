#include "experiment/adhoc/space_time.hpp"

#include <algorithm>
#include <utility>

namespace tryst::sim::detail {

space_time::space_time(const std::vector<std::size_t>& writers, bool is_iterative,
                       std::size_t depth)
    : is_iterative_(is_iterative), depth_(depth) {
  for (const std::size_t count : writers) {
    held_as_.push_back(count > 0 ? static_cast<std::uint32_t>(cells_.size() / depth) : not_held);
    if (count > 0) cells_.insert(cells_.end(), depth, {0, std::vector<std::optional<flow>>(count)});
  }
}

void space_time::write(const record& written) {
  if (held_as_[written.link] == not_held) return;
  const std::size_t place = place_of(written.period, written.link);
  cell& into = cells_[place];
  if (into.period != written.period) {
    if (!written.value) return;
    into.period = written.period;
    std::fill(into.observed.begin(), into.observed.end(), std::nullopt);
  }
  into.observed[written.writer] = written.value;
  if (!std::exchange(into.has_changed, true)) changed_.push_back(place);
}

void space_time::settle() {
  std::vector<flow> standing;
  for (const std::size_t place : changed_) {
    cell& each = cells_[place];
    standing.clear();
    for (const std::optional<flow>& one : each.observed) {
      if (one) standing.push_back(*one);
    }
    each.agreed = {standing, tolerance(standing.size())};
    each.has_changed = false;
  }
  changed_.clear();
}

double space_time::tolerance(std::size_t writers) {
  const auto [found, is_new] = tolerances_.try_emplace(writers);
  if (is_new && writers >= fewest_writers) found->second = tolerance_for(writers, is_iterative_);
  return found->second;
}

const consensus& space_time::read(std::size_t period, std::size_t link) const noexcept {
  const cell& found = cells_[place_of(period, link)];
  return found.period == period ? found.agreed : nobody_;
}

const consensus& space_time::latest(std::size_t period, std::size_t link) const noexcept {
  for (std::size_t back = 0; back < std::min(depth_, period + 1); ++back) {
    if (const consensus& found = read(period - back, link); !found.empty()) return found;
  }
  return nobody_;
}

}  // namespace tryst::sim::detail
