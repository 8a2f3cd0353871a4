#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "base/time.hpp"
#include "statistics/series.hpp"

namespace tryst::sim::detail {

/// Lengths of time in their order, for estimating a percentile. It keeps a histogram for each cell
/// of jobs, and merges neighbours when it has too many. The buckets are finest round the percentile
/// of the first few lengths, and widen with their distance from that.
///
/// A percentile is not a mean, but its error follows from one: the share of the lengths that exceed
/// it. That share has a value in each cell, and so a variance like any other series. The slope of
/// the distribution there turns that into the variance of the percentile (Woodruff, 1952).
class percentile_series {
 public:
  /// `share` of the lengths do not exceed the percentile.
  explicit percentile_series(double share) : share_(share) {}

  void add(tick length);
  /// Empty while there are too few lengths, or the warm-up has not been found.
  std::optional<sample_mean> steady_percentile();

 private:
  /// The counts of the buckets from `first` on.
  struct cell {
    std::uint32_t first = 0;
    std::vector<std::uint64_t> counts;

    void add(std::uint32_t bucket, std::uint64_t count);
    void merge(const cell& other);
    double count_in(std::uint32_t bucket) const noexcept;
  };

  /// Of the lengths in a bucket.
  struct extremes {
    tick least = never;
    tick most = 0;
  };

  /// A length, as a bucket and the share of that bucket's jobs below it.
  struct place {
    std::uint32_t bucket;
    double part;
  };

  double step() const noexcept;
  void lay_out_buckets();
  void count(tick length);
  static place find(const cell& all, double share);
  double length_at(place found) const;
  double coarseness_at(const cell& all, std::uint32_t bucket) const;
  std::optional<sample_mean> estimate_from(std::span<const cell> whole, std::size_t first);

  double share_;
  /// The lengths that have come before the buckets are laid out.
  std::vector<tick> trial_;
  tick centre_ = 0;
  /// The width of the finest buckets, or 0 until then.
  tick finest_ = 0;
  std::uint64_t width_ = 8;
  std::uint64_t size_ = 0;
  std::vector<cell> cells_;
  /// By bucket.
  std::vector<extremes> extremes_;
  steady_estimator estimator_;
};

}  // namespace tryst::sim::detail
