#include "random/outline.hpp"

#include <algorithm>
#include <cmath>

#include "random/portable_math.hpp"

namespace tryst::sim::detail {
namespace {

/// The midpoint rule. `at(x)` gives a value, with a weight in proportion to the density of `x`.
template <class At>
outline over_grid(double from, double to, int steps, At at) {
  outline points;
  double total = 0;
  for (int step = 0; step < steps; ++step) {
    const likely_value point = at(from + (to - from) * (step + 0.5) / steps);
    if (!(point.chance > 0) || !std::isfinite(point.value * point.value)) continue;
    points.push_back(point);
    total += point.chance;
  }
  for (likely_value& each : points) each.chance /= total;
  return points;
}

double bell(double z) noexcept { return portable_exp(-z * z / 2); }

/// For a gamma variable of scale 1, raised to `power` and then scaled. The grid is of the
/// variable's logarithm, on which the density is smooth for any shape.
outline power_of_gamma(double shape, double power, double scale) {
  constexpr double negligible = 1e-4;
  const double reach = shape + 2 * power;
  const double from = portable_log(std::max(shape - 8 * std::sqrt(shape), negligible));
  const double to = portable_log(reach + 8 * std::sqrt(reach) + 25);
  const double peak = portable_log(shape);
  const auto density = [&](double y) {
    return portable_exp(shape * (y - peak) - portable_exp(y) + shape);
  };
  constexpr int steps = 160;
  const double step = (to - from) / steps;
  // One more step, at the start, stands for all below the grid. The density there is a power of x.
  return over_grid(from - step, to, steps + 1, [&](double y) -> likely_value {
    if (y < from) return {0, density(from) / shape / step};
    return {scale * portable_exp(y * power), density(y)};
  });
}

}  // namespace

outline outline_of_values(const std::vector<double>& values) {
  outline points;
  for (const double each : values) points.push_back({each, 1 / static_cast<double>(values.size())});
  return points;
}

outline outline_of_range(double least, double most) {
  return over_grid(least, most, 16, [](double x) { return likely_value{x, 1}; });
}

outline outline_of_triangle(double least, double mode, double most) {
  if (least == most) return {{least, 1}};
  return over_grid(least, most, 32, [&](double x) {
    return likely_value{x, x < mode   ? (x - least) / (mode - least)
                           : x > mode ? (most - x) / (most - mode)
                                      : 1};
  });
}

outline outline_of_normal(double mean, double sd) {
  if (sd == 0) return {{mean, 1}};
  return over_grid(std::max(-mean / sd, -6.0), 7, 52, [&](double z) {
    return likely_value{mean + sd * z, bell(z)};
  });
}

outline outline_of_lognormal(double mu, double sigma) {
  return over_grid(-6, 2 * sigma + 6, 160, [&](double z) {
    return likely_value{portable_exp(mu + sigma * z), bell(z)};
  });
}

outline outline_of_weibull(double shape, double scale) {
  if (shape != 1) return power_of_gamma(1, 1 / shape, scale);
  static const outline exponential = power_of_gamma(1, 1, 1);
  outline points = exponential;
  for (likely_value& each : points) each.value *= scale;
  return points;
}

outline outline_of_gamma(double shape, double scale) {
  constexpr double nearly_normal = 1e4;
  return shape > nearly_normal ? outline_of_normal(shape * scale, std::sqrt(shape) * scale)
                               : power_of_gamma(shape, 1, scale);
}

void mix_in(outline& whole, const outline& part, double share) {
  for (const likely_value& each : part) {
    if (each.chance * share > 0) whole.push_back({each.value, each.chance * share});
  }
}

double mean_of(const outline& values) noexcept {
  double mean = 0;
  for (const likely_value& each : values) mean += each.value * each.chance;
  return mean;
}

double variability_of(const outline& values) noexcept {
  const double mean = mean_of(values);
  double variability = 0;
  for (const likely_value& each : values) {
    const double apart = mean > 0 ? each.value / mean - 1 : 0;
    variability += apart * each.chance * apart;
  }
  return variability;
}

}  // namespace tryst::sim::detail
