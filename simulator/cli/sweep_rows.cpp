#include "cli/sweep_rows.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "cli/sweep_survey.hpp"

namespace tryst::sim::detail {
namespace {

constexpr std::size_t bytes_for_baselines = std::size_t{256} << 20U;

}  // namespace

sweep_schedule::sweep_schedule(const sweep_baseline& baseline, std::size_t first, std::size_t end,
                               std::size_t most_held)
    : drops_baseline(end) {
  std::set<std::size_t> held;
  for (std::size_t point = first; point < end; ++point) {
    const std::size_t base = baseline.of(point);
    if (held.insert(base).second) runs.push_back(base);
    if (point != base) runs.push_back(point);
    if (baseline.is_last_to_use(point) ||
        (held.size() > most_held && baseline.of(point + 1) != base)) {
      drops_baseline[point] = true;
      held.erase(base);
    }
  }
}

sweep_rows::sweep_rows(const sweep_survey& surveyed, std::size_t first, row_writer write)
    : surveyed_(surveyed),
      schedule_(surveyed.baseline(), first, surveyed.points().size(),
                bytes_for_baselines / surveyed.columns().bytes_for_a_baseline()),
      write_(std::move(write)),
      next_(first) {}

void sweep_rows::add(std::size_t point, const attempt& done) {
  const sweep_columns& columns = surveyed_.columns();
  const std::size_t base = surveyed_.baseline().of(point);
  if (point == base) held_[base].figures = columns.figures_to_pair(done);
  held_baseline& held = held_.at(base);
  std::vector<cell> row =
      columns.row(surveyed_.points()[point], done, surveyed_.setups()[point], held.figures);
  if (point == base) {
    held.row = std::move(row);
  } else {
    write_next(row);
  }
  while (held_.contains(next_)) write_next(held_.at(next_).row);
}

void sweep_rows::write_next(const std::vector<cell>& row) {
  write_(row);
  if (schedule_.drops_baseline[next_]) held_.erase(surveyed_.baseline().of(next_));
  ++next_;
}

}  // namespace tryst::sim::detail
