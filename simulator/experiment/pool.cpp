#include "experiment/pool.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "experiment/measures.hpp"
#include "model/figures.hpp"
#include "protocols/costs.hpp"

namespace tryst::sim::detail {

void pool::running_mean::add(std::optional<double> value) noexcept {
  if (!value) return;
  const double before = *value - mean;
  mean += before / ++count;
  squares += before * (*value - mean);
}

std::optional<double> pool::running_mean::value() const noexcept {
  return count > 0 ? std::optional(mean) : std::nullopt;
}

void pool::add(std::uint32_t replication, attempt done) {
  if (done.result.nodes.empty()) return lost_.push_back({replication, done.error});
  result& one = done.result;
  std::size_t place = 0;
  const auto next = [&]() -> running_mean& {
    return place++ < means_.size() ? means_[place - 1] : means_.emplace_back();
  };
  for (const node_result& node : one.nodes) {
    for (const figure& each : figures_of(node.is_sink)) {
      next().add(each.of(node));
      if (!each.is_by_class()) continue;
      for (const figures& part : node.by_class) next().add(each.of_class(part));
    }
  }
  if (total_) return add_totals(one);
  total_ = std::move(one);
}

void pool::add_totals(const result& one) {
  result& total = *total_;
  if (total.status == status::finished) {
    total.status = one.status;
    total.deadlock = one.deadlock;
  }
  total.end_time = std::max(total.end_time, one.end_time);
  total.events += one.events;
  total.digest += one.digest;
  total.in_transit += one.in_transit;
  add_costs(total.sync, one.sync);
  for (std::size_t index = 0; const processor_load& each : one.placement.processors) {
    total.placement.processors[index++].events += each.events;
  }
}

result pool::finish(double wall_seconds) {
  if (!total_) throw run_error("every replication failed; the first: " + lost_.at(0).error);
  result& total = *total_;
  // A quantile takes long, and there are few different ones.
  std::map<double, double> quantiles;
  const auto interval = [&](const running_mean& of) -> std::optional<double> {
    if (of.count < 2) return std::nullopt;
    const auto [known, is_new] = quantiles.try_emplace(of.count);
    if (is_new) known->second = half_width({0, 1, of.count - 1}, total.options.confidence);
    return known->second * std::sqrt(of.squares / (of.count - 1) / of.count);
  };
  auto next = means_.begin();
  for (node_result& node : total.nodes) {
    for (const figure& each : figures_of(node.is_sink)) {
      const running_mean& whole = *next++;
      each.set(node, whole.value());
      const auto add_estimate = [&](const std::string& subject, const running_mean& of) {
        if (of.value() && is_estimated(each.name))
          total.estimates.push_back(
              {fmt::format("{}.{}", subject, each.name), of.mean, interval(of)});
      };
      add_estimate(node.name, whole);
      for (std::size_t index = 0; index < node.by_class.size() && each.is_by_class();
           ++index, ++next) {
        each.set_class(node.by_class[index], next->value());
        add_estimate(node.name + '.' + total.classes[index], *next);
      }
    }
  }
  total.wall_seconds = wall_seconds;
  total.lost = lost_;
  if (!lost_.empty()) {
    total.warnings.push_back(
        fmt::format("{} of the replications failed, which may bias the figures; number {}: {}",
                    lost_.size(), lost_[0].replication, lost_[0].error));
  }
  return std::move(total);
}

}  // namespace tryst::sim::detail
