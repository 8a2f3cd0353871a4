// What several logical processes have observed of one link in one period, and what a reader makes
// of it.
#pragma once

#include <vector>

#include "random/stream.hpp"

namespace tryst::sim::detail {

/// The count, mean and mean square of the gaps between jobs. In the iterative variant `m1` is a
/// rate, and the others are 0.
struct flow {
  double k = 0;
  double m1 = 0;
  double m2 = 0;

  double variance() const noexcept { return m2 - m1 * m1; }
};

/// Moves `m1` and the coefficient of variation evenly, as `share` goes from 0 to 1.
flow between(const flow& from, const flow& to, double share) noexcept;

struct gamma_fit {
  double shape;
  double scale;
};

/// The variance must be above 0.
gamma_fit fit_gamma(const flow& gaps) noexcept;

/// One observation has no spread, and so can reject nothing.
inline constexpr std::size_t fewest_writers = 2;

/// How many standard errors a value may be from the mean of `writers` observations.
double tolerance_for(std::size_t writers, bool is_iterative);

class consensus {
 public:
  /// Of nobody: it accepts any value.
  consensus() = default;
  consensus(const std::vector<flow>& observed, double tolerance);

  /// It has fewer than `fewest_writers`.
  bool empty() const noexcept { return values_.empty(); }
  bool accepts(const flow& value) const noexcept;
  /// A draw from a kernel estimate of the observations' density (Silverman, 1986) that it accepts.
  flow draw(draw_numbers numbers) const noexcept;

 private:
  std::vector<double> values_;  ///< In order.
  double mean_ = 0;
  double radius_ = 0;
  double bandwidth_ = 0;
  /// Of single gaps, pooled over the observations.
  double variance_ = 0;
  /// A rate may be 0, and a mean gap may not.
  bool is_of_rates_ = false;
};

}  // namespace tryst::sim::detail
