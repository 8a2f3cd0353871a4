#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "statistics/confidence.hpp"

namespace tryst::sim::detail {

/// Estimates a steady mean from equal cells of observations, again and again as they grow in number
/// and width. Once it has found the warm-up, that stays fixed.
class steady_estimator {
 public:
  /// The first cell after the warm-up, or nothing if that has not been found.
  std::optional<std::size_t> first_kept(std::uint64_t width) const noexcept;
  /// From the sum over each cell. Empty while the warm-up may not be over.
  std::optional<sample_mean> estimate(std::span<const double> sums, std::uint64_t width);

 private:
  std::optional<std::uint64_t> cut_;
};

/// Observations along a line of positions, which are jobs or ticks, in bounded memory. It keeps
/// their sums over equal cells, and merges neighbours when it has too many.
class series {
 public:
  explicit series(std::uint64_t first_width) : width_(first_width) {}

  void add(std::uint64_t position, double value) { cells_[cell_of(position)] += value; }
  /// Adds `weight` at each position from `from` up to `to`.
  void spread(std::uint64_t from, std::uint64_t to, double weight);

  /// The mean over the positions between the warm-up and `end`. Empty while there are too few, or
  /// the warm-up has not been found.
  std::optional<sample_mean> steady_mean(std::uint64_t end);

 private:
  std::size_t cell_of(std::uint64_t position);

  std::uint64_t width_;
  std::vector<double> cells_;
  steady_estimator estimator_;
};

}  // namespace tryst::sim::detail
