#include "statistics/percentile_series.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "statistics/log_buckets.hpp"

namespace tryst::sim::detail {
namespace {

using buckets = log_buckets<5>;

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

double percentile_series::cell::count_in(std::uint32_t bucket) const noexcept {
  return bucket - first < counts.size() ? static_cast<double>(counts[bucket - first]) : 0;
}

/// The slope is measured over this share of the lengths, on each side.
double percentile_series::step() const noexcept { return std::min(share_, 1 - share_) / 4; }

void percentile_series::add(tick length) {
  constexpr std::size_t trial_size = 2048;
  if (finest_ > 0) return count(length);
  trial_.push_back(length);
  if (trial_.size() < trial_size) return;
  lay_out_buckets();
  for (const tick each : std::exchange(trial_, {})) count(each);
}

void percentile_series::lay_out_buckets() {
  std::vector<tick> sorted = trial_;
  std::ranges::sort(sorted);
  const auto at = [&](double share) {
    return sorted[static_cast<std::size_t>(share * static_cast<double>(sorted.size()))];
  };
  centre_ = at(share_);
  finest_ = std::max<tick>((at(share_ + step()) - at(share_ - step())) / 64, 1);
  extremes_.resize(2 * (std::size_t{buckets::of(never)} + 1));
}

void percentile_series::count(tick length) {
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
  const auto middle = static_cast<std::uint32_t>(extremes_.size() / 2);
  const std::uint32_t bucket = length >= centre_
                                   ? middle + buckets::of((length - centre_) / finest_)
                                   : middle - 1 - buckets::of((centre_ - 1 - length) / finest_);
  cells_.back().add(bucket, 1);
  extremes& own = extremes_[bucket];
  own = {std::min(own.least, length), std::max(own.most, length)};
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
  const auto [least, most] = extremes_[found.bucket];
  return static_cast<double>(least) + found.part * static_cast<double>(most - least);
}

/// A straight line across a bucket is the further off, the more the bucket differs from its
/// neighbours.
double percentile_series::coarseness_at(const cell& all, std::uint32_t bucket) const {
  const double own = all.count_in(bucket);
  const double unevenness =
      (std::abs(all.count_in(bucket - 1) - own) + std::abs(all.count_in(bucket + 1) - own)) /
      (2 * own);
  const auto [least, most] = extremes_[bucket];
  return std::min(unevenness, 1.0) * static_cast<double>(most - least);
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
  const double slope =
      (length_at(find(all, share_ + step())) - length_at(find(all, share_ - step()))) /
      (2 * step());
  estimate->rescale(slope);
  estimate->mean = length_at(found);
  estimate->coarseness = coarseness_at(all, found.bucket);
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
