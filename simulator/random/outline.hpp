// A distribution as a list of values with their chances. That is enough for its moments, and for
// how much of a moment comes from draws that are too rare to be seen in a run.
#pragma once

#include <vector>

namespace tryst::sim::detail {

struct likely_value {
  double value;
  double chance;
};

/// The chances add up to 1. A continuous distribution is followed far enough into its tail to
/// hold all but a trace of its second moment. The numbers are the same on every machine.
using outline = std::vector<likely_value>;

/// Each is as likely as the others.
outline outline_of_values(const std::vector<double>& values);
outline outline_of_range(double least, double most);
outline outline_of_triangle(double least, double mode, double most);
/// With the values below 0 left out.
outline outline_of_normal(double mean, double sd);
/// `mu` and `sigma` are those of the logarithm.
outline outline_of_lognormal(double mu, double sigma);
/// With a shape of 1 it is exponential.
outline outline_of_weibull(double shape, double scale);
outline outline_of_gamma(double shape, double scale);

/// Adds a part of a mixture, in which it has this share.
void mix_in(outline& whole, const outline& part, double share);

double mean_of(const outline& values) noexcept;
/// The squared coefficient of variation: the variance over the square of the mean, or 0.
double variability_of(const outline& values) noexcept;

}  // namespace tryst::sim::detail
