#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "statistics/confidence.hpp"

namespace tryst::sim::detail {

/// Observations along a line of positions, which are jobs or ticks, in bounded memory. It keeps
/// their sums over equal cells, and merges neighbours when it has too many.
class series {
 public:
  explicit series(std::uint64_t first_width) : width_(first_width) {}

  void add(std::uint64_t position, double value) { cells_[cell_of(position)] += value; }
  /// Adds `weight` at each position from `from` up to `to`.
  void spread(std::uint64_t from, std::uint64_t to, double weight);

  /// The mean over the positions between the warm-up and `end`. Empty while there are too few, or
  /// the warm-up has not been found. Once it has, it stays fixed.
  std::optional<sample_mean> steady_mean(std::uint64_t end);

 private:
  std::size_t cell_of(std::uint64_t position);

  std::uint64_t width_;
  std::vector<double> cells_;
  std::optional<std::uint64_t> cut_;
};

}  // namespace tryst::sim::detail
