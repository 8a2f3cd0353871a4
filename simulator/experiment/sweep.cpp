#include "experiment/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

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
  std::vector<std::size_t> order(points.size() - std::min(options.first, points.size()));
  std::iota(order.begin(), order.end(), options.first);
  return detail::sweep_in_order(points, order, make, done, watcher, options.cores);
}

bool detail::sweep_in_order(const grid& points, std::span<const std::size_t> order,
                            const std::function<model_file(const std::vector<std::string>&)>& make,
                            const std::function<void(std::size_t, const attempt&)>& done,
                            monitor& watcher, std::optional<std::uint32_t> cores) {
  if (order.empty()) return true;
  // Lists usually rise, so the last point tells how many threads a run may take.
  const run_options last = make(points[points.size() - 1]).options;
  cluster& world = world_of(watcher);
  const std::size_t threads = std::min(order.size(), runs_at_once(cores, last));
  const std::uint32_t span =
      world.size > 1 ? greatest(world, most_ranks(points, make, watcher)) : 1;
  const run_workers workers(world, std::clamp(span, 1U, world.size), threads);
  const auto cores_each =
      world.size > 1
          ? 1
          : static_cast<std::uint32_t>(cores.value_or(platform::usable_cores()) / threads);
  const auto run_point = [&](std::size_t index) {
    model_file file = make(points[order[index]]);
    file.options.cores = cores_each;
    attempt one;
    supervise(watcher, std::nullopt, [&](monitor& own) {
      own.world = &workers.run_ranks();
      one = try_run(file.model, file.options, own);
    });
    return one;
  };
  std::size_t next = 0;
  workers.share_out<attempt>(order.size(), watcher, run_point,
                             [&](std::size_t index, const attempt& outcome) {
                               // A row that was cut short is no result, and no later one may take
                               // its place.
                               if (index == next && outcome.result.status != status::interrupted)
                                 done(order[next++], outcome);
                             });
  return greatest(world, next) == order.size();
}

}  // namespace tryst::sim
