// Confidence intervals from correlated observations.
#pragma once

#include <cstddef>
#include <span>

namespace tryst::sim::detail {

struct sample_mean {
  double mean = 0;
  /// Of the mean, not of one observation.
  double variance = 0;
  double freedom = 0;
  /// How many observations it rests on.
  double weight = 0;
  /// How many were left out as warm-up.
  double cut = 0;
  /// The skewness of the mean.
  double skewness = 0;
  /// Between each batch and the next.
  double correlation = 0;
  /// For a percentile: how fast it grows with the share of the observations below it, and
  /// how far off its histogram may make it.
  double slope = 0;
  double coarseness = 0;
  /// What `variance` would be if all the batches of a replication told no more than one.
  double worst_variance = 0;

  /// Changes its unit.
  void rescale(double factor) noexcept;
};

/// MSER (White, 1997): how many leading values to drop so that the rest give the least standard
/// error. At least a tenth are left.
std::size_t find_warmup(std::span<const double> values);

inline constexpr std::size_t fewest_batches = 100;

/// Heidelberger and Welch (1981): the variance of a mean is its series' spectrum at frequency 0,
/// which a parabola through the logarithm of the periodogram finds. Needs `fewest_batches` values.
sample_mean spectral_mean(std::span<const double> batch_means);

/// Independent means as one, with the degrees of freedom of Satterthwaite (1946).
sample_mean combine(std::span<const sample_mean> parts);

/// The same mean, with the variance that the differences between the parts show. That has no
/// degrees of freedom if there is only one.
sample_mean spread_between(std::span<const sample_mean> parts);

/// Two estimates of one variance as one, weighted by their degrees of freedom.
double pooled_variance(const sample_mean& one, const sample_mean& other);

/// Whether the first variance is the larger, by Fisher's F test. `level` is the chance of a false
/// alarm.
bool exceeds_by_more_than_chance(const sample_mean& first, const sample_mean& second, double level);

/// By Student's t.
double half_width(const sample_mean& estimate, double confidence);

/// The longer side of the interval of Johnson (1978), which corrects t for skewness. Waiting times
/// are skewed, so a run whose mean is too low tends to have too small a variance as well.
/// It corrects for a skewness of at most 0.3, since more is one huge value, which has already
/// widened the interval.
double skewed_half_width(const sample_mean& estimate, double confidence);

}  // namespace tryst::sim::detail
