#include "experiment/pool.hpp"

#include <fmt/format.h>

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
  if (!one.intervals.empty()) add_series(one);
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

void pool::add_series(const result& one) {
  series_.resize(one.nodes.size());
  for (std::size_t id = 0; id < series_.size(); ++id) {
    const std::vector<time_series>& all = one.nodes[id].by_interval;
    series_[id].resize(std::max(series_[id].size(), all.size()));
    for (std::size_t figure = 0; figure < all.size(); ++figure) {
      std::vector<running_mean>& means = series_[id][figure];
      means.resize(std::max(means.size(), all[figure].values.size()));
      for (std::size_t at = 0; const std::optional<double> value : all[figure].values)
        means[at++].add(value);
    }
  }
}

void pool::finish_series() {
  for (std::size_t id = 0; id < series_.size(); ++id) {
    for (std::size_t figure = 0; time_series & each : total_->nodes[id].by_interval) {
      for (std::size_t at = 0; at < each.values.size(); ++at) {
        each.values[at] = series_[id][figure][at].value();
        each.half_widths.push_back(half_width_of(series_[id][figure][at]));
      }
      ++figure;
    }
  }
}

std::optional<double> pool::half_width_of(const running_mean& of) {
  if (of.count < 2) return std::nullopt;
  const auto [known, is_new] = quantiles_.try_emplace(of.count);
  if (is_new) known->second = half_width({0, 1, of.count - 1}, total_->options.confidence);
  return known->second * std::sqrt(of.squares / (of.count - 1) / of.count);
}

result pool::finish(double wall_seconds) {
  if (!total_) throw run_error("every replication failed; the first: " + lost_.at(0).error);
  result& total = *total_;
  finish_series();
  auto next = means_.begin();
  for (node_result& node : total.nodes) {
    for (const figure& each : figures_of(node.is_sink)) {
      const running_mean& whole = *next++;
      each.set(node, whole.value());
      const auto add_estimate = [&](const std::string& subject, const running_mean& of) {
        if (of.value() && is_estimated(each.name))
          total.estimates.push_back(
              {fmt::format("{}.{}", subject, each.name), of.mean, half_width_of(of)});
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
