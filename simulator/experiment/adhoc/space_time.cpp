#include "experiment/adhoc/space_time.hpp"

#include <utility>

namespace tryst::sim::detail {

space_time::space_time(const std::vector<std::size_t>& writers, bool is_iterative,
                       std::size_t depth)
    : depth_(depth) {
  for (const std::size_t count : writers) {
    cells_.insert(cells_.end(), depth, {0, std::vector<flow>(count)});
    tolerances_.push_back(tolerance_for(count, is_iterative));
  }
}

void space_time::write(const record& written) {
  cell& into = cells_[place_of(written.period, written.link)];
  into.period = written.period;
  into.observed[written.writer] = written.value;
  into.has_changed = true;
}

void space_time::settle() {
  for (std::size_t place = 0; place < cells_.size(); ++place) {
    cell& each = cells_[place];
    if (std::exchange(each.has_changed, false))
      each.agreed = {each.observed, tolerances_[place / depth_]};
  }
}

const consensus& space_time::read(std::size_t period, std::size_t link) const noexcept {
  const cell& found = cells_[place_of(period, link)];
  return found.period == period ? found.agreed : nobody_;
}

}  // namespace tryst::sim::detail
