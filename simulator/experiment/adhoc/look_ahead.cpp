#include "experiment/adhoc/look_ahead.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "experiment/adhoc/node_reports.hpp"
#include "experiment/adhoc/online_copy.hpp"
#include "lp/threaded_workers.hpp"
#include "statistics/confidence.hpp"
#include "transport/cluster.hpp"

namespace tryst::sim::detail {
namespace {

/// Of some independent values.
sample_mean mean_of_values(const std::vector<double>& values) {
  const auto count = static_cast<double>(values.size());
  sample_mean found;
  for (const double each : values) found.mean += each;
  found.mean /= count;
  for (const double each : values) found.variance += (each - found.mean) * (each - found.mean);
  found.variance /= count * std::max(count - 1, 1.0);
  return found;
}

}  // namespace

look_ahead::look_ahead(const process_layout& layout, std::size_t horizon, measurements& measured,
                       cluster& world)
    : layout_(layout),
      horizon_(horizon),
      measured_(measured),
      world_(world),
      group_(world.split(layout.seated.span)) {
  const auto make = [&](const region_model& shared, std::uint32_t stream) {
    return std::make_unique<online_copy>(layout, shared, measured, stream);
  };
  together(world, [&] {
    if (layout.seated.group == layout.seated.groups) return;
    const chunk own =
        chunking{*layout.net.options.replications, layout.seated.groups}[layout.seated.group];
    as_one_group(*group_, [&] {
      for (std::size_t number = own.first; number < own.end; ++number)
        replications_.emplace_back(layout, *group_, static_cast<std::uint32_t>(number), make);
    });
  });
}

std::optional<prediction> look_ahead::move_to(std::size_t now, const monitor& watcher) {
  std::size_t period = first_open();
  now_ = now;
  threaded_workers workers(portable_kernels, buffers_, layout_.net.options, 1);
  // One period at a time, so that no work is built on a period that is still in dispute.
  workers.run([&] {
    for (; period < now + horizon_ && !greatest<bool>(world_, watcher.stop); ++period)
      together(world_, [&] { as_one_group(*group_, [&] { settle_all(period, workers); }); });
  });
  if (period < now + horizon_) return std::nullopt;
  measured_.forget_before(first_open());
  return gather();
}

/// Each processor takes whole replications if there are enough, and otherwise they share each one.
/// So they do if the ranks share it too, since only one thread can talk to the other ranks.
void look_ahead::settle_all(std::size_t period, worker_group& workers) {
  measured_.turn_to(period);
  const tick now = std::min(static_cast<tick>(now_) * layout_.period + 1,
                            static_cast<tick>(period + 1) * layout_.period);
  const std::size_t count = replications_.size();
  const bool takes_whole = count >= workers.size() && group_->size == 1;
  workers.each({count, takes_whole ? workers.size() : 1}, [&](chunk own) {
    worker_group single(workers.vectors, buffers_);
    for (std::size_t index = own.first; index < own.end; ++index)
      replications_[index].settle(period, period + 1, now, own.size() < count ? single : workers);
  });
}

void look_ahead::foresight::add(foresight later) {
  move_to_end(means, std::move(later.means));
  rollbacks += later.rollbacks;
  move_to_end(failures, std::move(later.failures));
}

look_ahead::foresight look_ahead::foresee() {
  foresight found;
  for (const ensemble& each : replications_) {
    node_reports<std::vector<time_series>> reports(layout_.seated);
    for (std::size_t seat = layout_.seated.first; seat < layout_.seated.end; ++seat) {
      found.rollbacks += each.rollbacks(seat);
      const auto* const copy = dynamic_cast<const online_copy*>(each.copy(seat));
      const std::vector<node_id>& ids = layout_.models.at(layout_.seats[seat].region).reported;
      for (std::size_t index = 0; copy != nullptr && index < ids.size(); ++index)
        reports.add(ids[index], copy->figures_in(index, now_, now_ + horizon_));
    }
    auto means = reports.pooled(*group_, [&](const auto& parts) { return pool(parts, false); });
    if (group_->rank != 0) continue;
    found.means.push_back(std::move(means));
    found.failures.insert(found.failures.end(), each.failures().begin(), each.failures().end());
  }
  return found;
}

prediction look_ahead::gather() {
  const network& net = layout_.net;
  prediction made{.time = layout_.start_of(now_)};
  for (std::size_t period = now_; period <= now_ + horizon_; ++period)
    made.intervals.push_back(layout_.start_of(period));
  foresight all;
  as_one_group(world_, [&] {
    all = combine(world_, foresee(), std::mem_fn(&foresight::add), cluster::audience::first);
  });
  if (world_.rank != 0) return made;
  made.rollbacks = all.rollbacks;
  made.failures = std::move(all.failures);
  std::ranges::stable_sort(made.failures, std::less(), &process_failure::time);
  std::vector<std::vector<time_series>> parts;
  for (node_id id = 0; id < net.size(); ++id) {
    if (!is_station(net, id)) continue;
    parts.clear();
    for (auto& replication : all.means) parts.push_back(std::move(replication.at(id)));
    made.nodes.push_back({net.name_of(id), pool(parts, true)});
  }
  return made;
}

std::vector<time_series> look_ahead::pool(const std::vector<std::vector<time_series>>& parts,
                                          bool wants_half_widths) {
  std::vector<time_series> all;
  std::vector<double> values;
  for (std::size_t series = 0; series < parts[0].size(); ++series) {
    time_series& pooled = all.emplace_back(time_series{parts[0][series].figure});
    pooled.values.resize(horizon_);
    pooled.half_widths.resize(wants_half_widths ? horizon_ : 0);
    for (std::size_t at = 0; at < horizon_; ++at) {
      values.clear();
      for (const std::vector<time_series>& each : parts) {
        if (const std::optional<double>& value = each[series].values[at]) values.push_back(*value);
      }
      if (values.empty()) continue;
      const sample_mean found = mean_of_values(values);
      pooled.values[at] = found.mean;
      if (wants_half_widths && values.size() > 1)
        pooled.half_widths[at] = quantile(values.size()) * std::sqrt(found.variance);
    }
  }
  return all;
}

double look_ahead::quantile(std::size_t count) {
  const auto [found, is_new] = quantiles_.try_emplace(count);
  if (is_new)
    found->second =
        half_width({0, 1, static_cast<double>(count - 1)}, layout_.net.options.confidence);
  return found->second;
}

}  // namespace tryst::sim::detail
