#include <fmt/format.h>

#include "experiment/attempt.hpp"
#include "experiment/run_workers.hpp"
#include "platform/platform.hpp"

namespace tryst::sim {
namespace {

/// The most ranks that a point asks for, found by varying one axis at a time.
std::uint32_t most_ranks(const grid& points,
                         const std::function<model_file(const std::vector<std::string>&)>& make,
                         const monitor& watcher) {
  std::uint32_t most = make(points[0]).options.ranks.value_or(1);
  for (std::size_t axis = 0; axis < points.axes().size(); ++axis) {
    std::vector<std::string> values = points[0];
    for (const std::string& each : points.axes()[axis].values) {
      if (watcher.stop) return most;
      values[axis] = each;
      most = std::max(most, make(values).options.ranks.value_or(1));
    }
  }
  return most;
}

}  // namespace

grid::grid(std::vector<axis> axes) : axes_(std::move(axes)) {
  constexpr std::size_t most_points = 1'000'000;
  for (const axis& each : axes_) {
    size_ *= each.values.size();
    if (size_ > most_points)
      throw model_error(fmt::format("a sweep can have at most {} points", most_points));
  }
}

std::vector<std::string> grid::operator[](std::size_t point) const {
  std::vector<std::string> values(axes_.size());
  for (std::size_t index = axes_.size(); index-- > 0; point /= axes_[index].values.size()) {
    values[index] = axes_[index].values[point % axes_[index].values.size()];
  }
  return values;
}

bool sweep(const grid& points,
           const std::function<model_file(const std::vector<std::string>&)>& make,
           const std::function<void(std::size_t, const attempt&)>& done, monitor& watcher,
           const sweep_options& options) {
  if (options.first >= points.size()) return true;
  const std::size_t count = points.size() - options.first;
  // Lists usually rise, so the last point tells how many threads a run may take.
  const run_options last = make(points[points.size() - 1]).options;
  detail::cluster& world = detail::world_of(watcher);
  const std::size_t threads = std::min(count, detail::runs_at_once(options.cores, last));
  const std::uint32_t span =
      world.size > 1 ? detail::greatest(world, most_ranks(points, make, watcher)) : 1;
  const detail::run_workers workers(world, std::clamp(span, 1U, world.size), threads);
  const auto cores =
      world.size > 1
          ? 1
          : static_cast<std::uint32_t>(options.cores.value_or(platform::usable_cores()) / threads);
  const auto run_point = [&](std::size_t index) {
    model_file file = make(points[options.first + index]);
    file.options.cores = cores;
    attempt one;
    detail::supervise(watcher, std::nullopt, [&](monitor& own) {
      own.world = &workers.run_ranks();
      one = detail::try_run(file.model, file.options, own);
    });
    return one;
  };
  std::size_t next = options.first;
  workers.share_out<attempt>(
      count, watcher, run_point, [&](std::size_t index, const attempt& outcome) {
        // A row that was cut short is no result, and no later one may take its place.
        if (options.first + index == next && outcome.result.status != status::interrupted)
          done(next++, outcome);
      });
  return next == points.size();
}

}  // namespace tryst::sim
