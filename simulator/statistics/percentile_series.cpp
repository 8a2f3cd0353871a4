#include "statistics/percentile_series.hpp"

#include <algorithm>
#include <numeric>

#include "statistics/log_buckets.hpp"

namespace tryst::sim::detail {
namespace {

/// A straight line across so narrow a bucket is off by about 0.01% of the length.
using buckets = log_buckets<6>;

}  // namespace

void percentile_series::cell::add(std::uint32_t bucket, std::uint64_t count) {
  if (counts.empty()) first = bucket;
  if (bucket < first) counts.insert(counts.begin(), std::exchange(first, bucket) - bucket, 0);
  if (bucket - first >= counts.size()) counts.resize(bucket - first + 1);
  counts[bucket - first] += count;
}

void percentile_series::cell::merge(const cell& other) {
  for (std::uint32_t bucket = other.first; const std::uint64_t count : other.counts)
    add(bucket++, count);
}

void percentile_series::add(tick length) {
  constexpr std::size_t most_cells = 512;
  if (size_ == most_cells * width_) {
    for (std::size_t at = 0; at < most_cells; at += 2) {
      cell both = std::move(cells_[at]);
      both.merge(cells_[at + 1]);
      cells_[at / 2] = std::move(both);
    }
    cells_.resize(most_cells / 2);
    width_ *= 2;
  }
  if (size_++ % width_ == 0) cells_.emplace_back();
  const std::uint32_t bucket = buckets::of(length);
  cells_.back().add(bucket, 1);
  if (bucket >= votes_.size()) votes_.resize(bucket + 1);
  vote& own = votes_[bucket];
  if (own.lead == 0) own.length = length;
  own.lead = own.length == length ? own.lead + 1 : own.lead - 1;
  ++own.count;
}

percentile_series::place percentile_series::find(const cell& all, double share) {
  double wanted = share * static_cast<double>(std::accumulate(all.counts.begin(), all.counts.end(),
                                                              std::uint64_t{0}));
  std::uint32_t at = 0;
  for (; at + 1 < all.counts.size() && static_cast<double>(all.counts[at]) < wanted; ++at)
    wanted -= static_cast<double>(all.counts[at]);
  return {all.first + at, wanted / static_cast<double>(all.counts[at])};
}

double percentile_series::length_at(place found) const {
  const vote& own = votes_[found.bucket];
  if (2 * own.lead > own.count) return static_cast<double>(own.length);
  return static_cast<double>(buckets::start(found.bucket)) +
         found.part * static_cast<double>(buckets::width(found.bucket));
}

/// The percentile is that of the cells from `first` on.
std::optional<sample_mean> percentile_series::estimate_from(std::span<const cell> whole,
                                                            std::size_t first) {
  cell all;
  for (const cell& each : whole.subspan(first)) all.merge(each);
  const place found = find(all, share_);
  std::vector<double> above;
  for (const cell& each : whole) {
    double sum = 0;
    for (std::uint32_t bucket = each.first; const std::uint64_t count : each.counts) {
      sum += static_cast<double>(count) * (bucket > found.bucket    ? 1
                                           : bucket == found.bucket ? 1 - found.part
                                                                    : 0);
      ++bucket;
    }
    above.push_back(sum);
  }
  std::optional<sample_mean> estimate = estimator_.estimate(above, width_);
  if (!estimate) return estimate;
  const double step = std::min(share_, 1 - share_) / 4;
  const double slope =
      (length_at(find(all, share_ + step)) - length_at(find(all, share_ - step))) / (2 * step);
  estimate->mean = length_at(found);
  estimate->variance *= slope * slope;
  estimate->slope = slope;
  return estimate;
}

std::optional<sample_mean> percentile_series::steady_percentile() {
  const std::span<const cell> whole = std::span(cells_).first(size_ / width_);
  if (whole.size() < 2 * fewest_batches) return std::nullopt;
  // The warm-up is found against the percentile of the latter half.
  if (!estimator_.first_kept(width_)) estimate_from(whole, whole.size() / 2);
  const std::optional<std::size_t> first = estimator_.first_kept(width_);
  return first ? estimate_from(whole, *first) : std::nullopt;
}

}  // namespace tryst::sim::detail
