// Replication k of two designs has the same random numbers, so the two values are not independent.
// But their difference is independent of every other replication's, which is all that Student's
// interval needs.
#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <tryst/sim/experiments.hpp>

#include "statistics/confidence.hpp"
#include "statistics/figures.hpp"

namespace tryst::sim {

estimate paired_difference(const estimate& design, const estimate& baseline, double confidence) {
  for (const estimate* each : {&design, &baseline}) {
    if (!each->values.empty()) continue;
    throw std::invalid_argument(
        fmt::format("the estimate of '{}' has no values to pair; name it in monitor::keep_values, "
                    "and run with 'replications' and no 'precision'",
                    each->name));
  }
  if (!(confidence > 0 && confidence < 1))
    throw std::invalid_argument("a confidence must be more than 0 and less than 1");
  estimate out{.name = design.name + ".difference"};
  double pairs = 0;
  double mean = 0;
  double squares = 0;
  for (std::size_t at = 0; at < std::min(design.values.size(), baseline.values.size()); ++at) {
    const std::optional<double> ours = design.values[at];
    const std::optional<double> theirs = baseline.values[at];
    out.values.emplace_back();
    if (!ours || !theirs) continue;
    const double difference = *ours - *theirs;
    out.values.back() = difference;
    // By the method of Welford (1962).
    const double step = difference - mean;
    mean += step / ++pairs;
    squares += step * (difference - mean);
  }
  if (pairs >= 1) out.mean = mean;
  if (pairs >= 2) {
    const double noise = detail::half_width(
        {.mean = mean, .variance = squares / (pairs - 1) / pairs, .freedom = pairs - 1},
        confidence);
    out.half_width = detail::allowing_for_buckets(
        noise, design.name, design.mean.value_or(0) + baseline.mean.value_or(0));
  }
  return out;
}

}  // namespace tryst::sim
