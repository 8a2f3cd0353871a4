#include "experiment/pooled_results.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "experiment/measures.hpp"
#include "recording/costs.hpp"
#include "statistics/confidence.hpp"
#include "statistics/figures.hpp"

namespace tryst::sim::detail {

void pooled_results::running_mean::add(std::optional<double> value) noexcept {
  if (!value) return;
  const double before = *value - mean;
  mean += before / ++count;
  squares += before * (*value - mean);
}

std::optional<double> pooled_results::running_mean::value() const noexcept {
  return count > 0 ? std::optional(mean) : std::nullopt;
}

void pooled_results::class_means::add(const node_result& node) {
  const auto all = figures_of(node);
  const auto add_to = [&](figure_means& means, const figures& part) {
    for (std::size_t at = 0; at < all.size(); ++at) {
      if (all[at].is_by_class()) means[at].add(all[at].of_class(part));
    }
  };
  unseen.resize(all.size());
  // A class that is new here was unseen in all the replications before.
  for (const auto& each : node.classes_seen.seen()) seen.try_emplace(each.first, unseen);
  for (auto& [index, means] : seen) add_to(means, node.classes_seen[index]);
  add_to(unseen, node.classes_seen.unseen());
}

const pooled_results::figure_means& pooled_results::class_means::operator[](
    std::size_t index) const {
  const auto found = seen.find(index);
  return found == seen.end() ? unseen : found->second;
}

class_figures pooled_results::class_means::values(const node_result& node) const {
  const auto values_of = [&](const figure_means& means) {
    figures part;
    for (std::size_t at = 0; const figure& each : figures_of(node))
      each.set_class(part, means[at++].value());
    return part;
  };
  class_figures all(node.classes_seen.size(), values_of(unseen));
  for (const auto& [index, means] : seen) all[index] = values_of(means);
  return all;
}

void pooled_results::add(std::uint32_t replication, attempt done) {
  if (done.result.nodes.empty()) return lost_.push_back({replication, done.error});
  result& one = done.result;
  std::size_t place = 0;
  const auto next = [&]() -> running_mean& {
    return place++ < means_.size() ? means_[place - 1] : means_.emplace_back();
  };
  if (one.classes.size() > 1) by_class_.resize(one.nodes.size());
  for (std::size_t id = 0; const node_result& node : one.nodes) {
    for (const figure& each : figures_of(node)) next().add(each.of(node));
    if (!by_class_.empty()) by_class_[id++].add(node);
  }
  add_warnings(std::move(one.warnings));
  if (!one.intervals.empty()) add_series(one);
  if (total_) return add_totals(one);
  total_ = std::move(one);
}

/// Of warnings whose first clauses differ only in their numbers, the first stands for all.
void pooled_results::add_warnings(std::vector<std::string> found) {
  for (std::string& each : found) {
    std::string gist;
    for (bool in_name = false; const char c : each) {
      in_name = in_name != (c == '\'');
      if (c == ',' && !in_name) break;
      if (in_name || (c >= 'a' && c <= 'z')) gist += c;
    }
    if (warned_.insert(gist).second) warnings_.push_back(std::move(each));
  }
}

void pooled_results::add_totals(const result& one) {
  result& total = *total_;
  if (total.status == status::finished) {
    total.status = one.status;
    total.deadlock = one.deadlock;
  }
  if (one.gridlock) {
    const std::uint32_t before = total.gridlock ? total.gridlock->replications : 0;
    if (!total.gridlock || one.gridlock->time < total.gridlock->time) total.gridlock = one.gridlock;
    total.gridlock->replications = before + 1;
  }
  total.end_time = std::max(total.end_time, one.end_time);
  total.events += one.events;
  total.digest += one.digest;
  total.in_transit += one.in_transit;
  // Under `auto` each replication chooses for itself, and only like costs can be added up.
  if (one.options.protocol != total.options.protocol ||
      one.options.processors != total.options.processors) {
    return;
  }
  add_costs(total.sync, one.sync);
  for (std::size_t index = 0; const processor_load& each : one.placement.processors) {
    total.placement.processors[index++].events += each.events;
  }
}

void pooled_results::add_series(const result& one) {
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

void pooled_results::finish_series() {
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

std::optional<double> pooled_results::half_width_of(const running_mean& of) {
  if (of.count < 2) return std::nullopt;
  const auto [known, is_new] = quantiles_.try_emplace(of.count);
  if (is_new) known->second = half_width({0, 1, of.count - 1}, total_->options.confidence);
  return known->second * std::sqrt(of.squares / (of.count - 1) / of.count);
}

result pooled_results::finish(double wall_seconds) {
  if (!total_) throw run_error("every replication failed; the first: " + lost_.at(0).error);
  result& total = *total_;
  finish_series();
  auto next = means_.begin();
  for (std::size_t id = 0; id < total.nodes.size(); ++id) {
    node_result& node = total.nodes[id];
    if (!by_class_.empty()) node.classes_seen = by_class_[id].values(node);
    const std::vector<std::size_t> listed = listed_classes(node.classes_seen);
    for (std::size_t at = 0; const figure& each : figures_of(node)) {
      const running_mean& whole = *next++;
      each.set(node, whole.value());
      const auto add_estimate = [&](const std::string& subject, const running_mean& of) {
        if (!of.value() || !is_estimated(each.name)) return;
        std::optional<double> width = half_width_of(of);
        if (width) width = allowing_for_buckets(*width, each.name, of.mean);
        total.estimates.push_back({fmt::format("{}.{}", subject, each.name), of.mean, width});
      };
      add_estimate(node.name, whole);
      // A figure that is not by class has no means there.
      for (const std::size_t index : listed)
        add_estimate(node.name + '.' + total.classes[index], by_class_[id][index][at]);
      ++at;
    }
  }
  total.warnings = std::move(warnings_);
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
