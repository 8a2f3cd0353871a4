#include "statistics/confidence.hpp"

#include <algorithm>
#include <boost/math/distributions/fisher_f.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <complex>
#include <numbers>
#include <numeric>
#include <utility>
#include <vector>

#include "random/portable_math.hpp"

namespace tryst::sim::detail {
namespace {

/// e^(i * angle) for a small angle, by its series, so that it has the same bits everywhere.
std::complex<double> turn_by(double angle) {
  std::complex<double> sum = 1;
  for (int term = 12; term > 0; --term) sum = 1.0 + sum * std::complex(0.0, angle / term);
  return sum;
}

/// The ordinates for frequencies 1 to `count`.
std::vector<double> periodogram(std::span<const double> values, double mean, std::size_t count) {
  const std::complex<double> step =
      turn_by(-2 * std::numbers::pi / static_cast<double>(values.size()));
  std::vector<std::complex<double>> roots{1};
  while (roots.size() < values.size()) roots.push_back(roots.back() * step);
  std::vector<double> ordinates;
  for (std::size_t frequency = 1; frequency <= count; ++frequency) {
    std::complex<double> sum = 0;
    for (std::size_t at = 0; at < values.size(); ++at)
      sum += (values[at] - mean) * roots[frequency * at % roots.size()];
    ordinates.push_back((sum.real() * sum.real() + sum.imag() * sum.imag()) /
                        static_cast<double>(values.size()));
  }
  return ordinates;
}

/// The least-squares parabola through values at 0, 1, 2 and so on, at `x`. It is a sum of
/// orthogonal polynomials, so there are no equations to solve.
double fitted_parabola(std::span<const double> values, double x) {
  const auto count = static_cast<double>(values.size());
  const auto basis = [&](int degree, double at) {
    const double centred = at - (count - 1) / 2;
    return degree == 0 ? 1 : degree == 1 ? centred : centred * centred - (count * count - 1) / 12;
  };
  double fitted = 0;
  for (int degree = 0; degree <= 2; ++degree) {
    double along = 0;
    double norm = 0;
    for (double at = 0; const double value : values) {
      along += value * basis(degree, at);
      norm += basis(degree, at) * basis(degree, at);
      ++at;
    }
    fitted += along / norm * basis(degree, x);
  }
  return fitted;
}

/// Sets the skewness, the correlation and the worst variance.
void describe_shape(std::span<const double> batch_means, sample_mean& out) {
  double squares = 0;
  double cubes = 0;
  double products = 0;
  for (double before = 0; const double each : batch_means) {
    const double apart = each - out.mean;
    squares += apart * apart;
    cubes += apart * apart * apart;
    products += apart * std::exchange(before, apart);
  }
  if (squares * std::sqrt(squares) == 0) return;
  out.skewness = cubes / (squares * std::sqrt(squares));
  out.correlation = products / squares;
  out.worst_variance = squares / static_cast<double>(batch_means.size() - 1);
}

}  // namespace

void sample_mean::rescale(double factor) noexcept {
  mean *= factor;
  slope *= factor;
  coarseness *= factor;
  variance *= factor * factor;
  worst_variance *= factor * factor;
}

std::size_t find_warmup(std::span<const double> values) {
  std::size_t best = 0;
  double least = HUGE_VAL;
  double mean = 0;
  double squares = 0;
  for (std::size_t cut = values.size(); cut-- > 0;) {
    const auto kept = static_cast<double>(values.size() - cut);
    const double before = values[cut] - mean;
    mean += before / kept;
    squares += before * (values[cut] - mean);
    if (10 * (values.size() - cut) < values.size() || squares / (kept * kept) > least) continue;
    least = squares / (kept * kept);
    best = cut;
  }
  return best;
}

sample_mean spectral_mean(std::span<const double> batch_means) {
  // The constants are those for 25 points and a parabola.
  constexpr std::size_t points = 25;
  constexpr double bias_of_logarithm = 0.270;
  constexpr double bias_of_exponent = 0.882;
  constexpr double freedom = 7;
  const auto [least, most] = std::minmax_element(batch_means.begin(), batch_means.end());
  if (*least == *most) return {*least, 0, freedom};
  const auto count = static_cast<double>(batch_means.size());
  const double mean = std::accumulate(batch_means.begin(), batch_means.end(), 0.0) / count;
  const std::vector<double> ordinates = periodogram(batch_means, mean, 2 * points);
  std::vector<double> logarithms;
  for (std::size_t point = 0; point < points; ++point) {
    // A strictly periodic series can have ordinates of 0.
    const double pair = std::max((ordinates[2 * point] + ordinates[2 * point + 1]) / 2, 1e-300);
    logarithms.push_back(portable_log(pair) + bias_of_logarithm);
  }
  // Point n stands for frequency 2n + 1.5, so frequency 0 is at -0.75.
  sample_mean found{
      mean, bias_of_exponent * portable_exp(fitted_parabola(logarithms, -0.75)) / count, freedom};
  describe_shape(batch_means, found);
  return found;
}

sample_mean combine(std::span<const sample_mean> parts) {
  sample_mean all;
  for (const sample_mean& each : parts) all.weight += each.weight;
  for (const sample_mean& each : parts) {
    const double share = each.weight / all.weight;
    all.mean += share * each.mean;
    all.variance += share * share * each.variance;
    all.cut = std::max(all.cut, each.cut);
    all.correlation += share * each.correlation;
    all.slope += share * each.slope;
    all.coarseness += share * each.coarseness;
    all.worst_variance += share * share * each.worst_variance;
  }
  // Rounding must not move the mean of equal parts, as from a share of 1 to just below or above it.
  const auto is_as_first = [&](const sample_mean& each) { return each.mean == parts[0].mean; };
  if (!parts.empty() && std::ranges::all_of(parts, is_as_first)) all.mean = parts[0].mean;
  if (all.variance == 0) return all;
  double spread = 0;
  for (const sample_mean& each : parts) {
    const double share = each.weight / all.weight;
    const double part = share * share * each.variance / all.variance;
    spread += part * part / each.freedom;
    all.skewness += part * std::sqrt(part) * each.skewness;
  }
  all.freedom = 1 / spread;
  return all;
}

sample_mean spread_between(std::span<const sample_mean> parts) {
  const sample_mean all = combine(parts);
  sample_mean between{all.mean, 0, static_cast<double>(parts.size() - 1), all.weight};
  for (const sample_mean& each : parts) {
    const double apart = each.mean - all.mean;
    // Parts of different lengths can differ by rounding alone.
    if (std::abs(apart) > 1e-12 * std::abs(all.mean))
      between.variance += each.weight / all.weight * apart * apart / between.freedom;
  }
  return between;
}

double pooled_variance(const sample_mean& one, const sample_mean& other) {
  if (one.variance == 0 || other.freedom == 0) return one.variance;
  return (one.freedom * one.variance + other.freedom * other.variance) /
         (one.freedom + other.freedom);
}

bool exceeds_by_more_than_chance(const sample_mean& first, const sample_mean& second,
                                 double level) {
  if (first.variance == 0 || second.variance == 0) return first.variance > 0;
  const double limit =
      quantile(complement(boost::math::fisher_f(first.freedom, second.freedom), level));
  return first.variance > static_cast<float>(limit) * second.variance;
}

double half_width(const sample_mean& estimate, double confidence) {
  if (estimate.variance == 0) return 0;
  const double t =
      quantile(complement(boost::math::students_t(estimate.freedom), (1 - confidence) / 2));
  // Its last bits come from the C library and differ by machine, so they are dropped.
  return static_cast<float>(t) * std::sqrt(estimate.variance);
}

double skewed_half_width(const sample_mean& estimate, double confidence) {
  if (estimate.variance == 0) return 0;
  const double t = half_width({0, 1, estimate.freedom}, confidence);
  return (t + std::min(std::abs(estimate.skewness), 0.3) * (2 * t * t + 1) / 6) *
         std::sqrt(estimate.variance);
}

}  // namespace tryst::sim::detail
