#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "random/distribution.hpp"
#include "random/stream.hpp"
#include "statistics/confidence.hpp"
#include "statistics/percentile_series.hpp"
#include "statistics/series.hpp"

namespace {

using namespace tryst::sim::detail;
using doctest::Approx;

double normal_draw(std::uint64_t key, std::uint64_t n) {
  return draw_numbers({key, purpose::custom}, n).normal();
}

TEST_CASE("replications of unequal length combine as in the worked example") {
  const sample_mean all =
      combine(std::array{sample_mean{2, 0.04, 7, 1000}, sample_mean{2.4, 0.01, 7, 3000}});
  CHECK(all.mean == Approx(2.3));
  CHECK(all.variance == Approx(0.008125));
  CHECK(all.freedom == Approx(12.196).epsilon(1e-4));
  CHECK(std::abs(half_width(all, 0.95) - 0.196) < 0.0005);
}

TEST_CASE("half-widths follow the table of Student's t") {
  CHECK(half_width({0, 1, 3}, 0.95) == Approx(3.182).epsilon(2e-4));
  CHECK(half_width({0, 4, 7}, 0.99) == Approx(2 * 3.499).epsilon(2e-4));
}

TEST_CASE("four means that are far apart disagree, by the table of Fisher's F") {
  // The means 1, 2, 3 and 4 have a variance of 5/3, so their mean has 5/12. F(3, 28) is 4.57 at 1%.
  const auto disagree = [](double variance_of_each) {
    std::vector<sample_mean> parts;
    for (const double mean : {1, 2, 3, 4}) parts.push_back({mean, variance_of_each, 7, 1000});
    CHECK(spread_between(parts).variance == Approx(5.0 / 12));
    return exceeds_by_more_than_chance(spread_between(parts), combine(parts), 0.01);
  };
  CHECK(disagree(5.0 / 3 / 4.6));
  CHECK(!disagree(5.0 / 3 / 4.5));
  const std::vector<sample_mean> alike{{0.1, 0, 7, 1000}, {0.1, 0, 7, 3000}, {0.1, 0, 7, 700}};
  CHECK(!exceeds_by_more_than_chance(spread_between(alike), combine(alike), 0.01));
}

TEST_CASE("the outline of each distribution has its mean and its variance") {
  namespace sim = tryst::sim;
  const std::vector<std::pair<sim::duration, double>> variabilities{
      {3, 0},
      {sim::exponential(2), 1},
      {sim::uniform(1, 3), 1.0 / 12},
      {sim::triangular(0, 1, 5), 21.0 / 18 / 4},
      {sim::normal(10, 1), 0.01},
      {sim::gamma(0.01, 4), 100},
      {sim::gamma(0.25, 4), 4},
      {sim::erlang(400, 1), 1.0 / 400},
      {sim::erlang(1'000'000, 1), 1e-6},
      {sim::lognormal(1, 4), 16},
      {sim::lognormal(1, 1000), 1e6},
      {sim::weibull(0.2, 1), 251},
      {sim::weibull(2, 1), 4 / std::numbers::pi - 1},
      {sim::hyperexponential({0.999, 0.001}, {1, 1001}), 2 * 1003.0 / 4 - 1},
      {sim::empirical({1, 11}, {9, 1}), 9.0 / 4},
      {sim::sequence({1, 3}), 0.25}};
  for (const auto& each : variabilities) {
    const sim::duration& length = each.first;
    const double variability = each.second;
    INFO("mean ", length.mean(), ", variability ", variability);
    const outline values = distribution_of(length).make_outline();
    CHECK(mean_of(values) == Approx(length.mean()).epsilon(0.005).scale(0));
    CHECK(variability_of(values) == Approx(variability).epsilon(0.01).scale(1e-12));
  }
}

TEST_CASE("a percentile of independent draws has the value and the variance of theory") {
  // The 95th percentile of an exponential is ln 20, with a variance of 0.95 / 0.05 / n.
  double mean = 0;
  double variance = 0;
  for (std::uint64_t trial = 0; trial < 40; ++trial) {
    percentile_series lengths(0.95);
    for (std::uint64_t job = 0; job < 30'000; ++job)
      lengths.add(std::llround(1e6 * random_stream{trial, purpose::custom}.exponential(job)));
    // Now and then the warm-up is not found so soon.
    const sample_mean found = lengths.steady_percentile().value_or(sample_mean{3e6, 19e12, 7, 1});
    mean += found.mean / 1e6 / 40;
    variance += found.variance / 1e12 * found.weight / 40;
  }
  CHECK(std::abs(mean - std::log(20.0)) < 0.012);
  CHECK(std::abs(variance / 19 - 1) < 0.25);
}

TEST_CASE("a percentile that falls among equal lengths is exactly that length") {
  percentile_series lengths(0.5);
  for (std::uint64_t job = 0; job < 20'000; ++job)
    lengths.add(1'000'001 + (job % 4 == 0 ? static_cast<tick>(job) * 50 : 0));
  const sample_mean found = lengths.steady_percentile().value();
  CHECK(found.mean == 1'000'001);
  CHECK(found.variance == 0);
}

TEST_CASE("constant data has no variance and no warm-up") {
  const std::vector<double> flat(150, 0.1);
  CHECK(spectral_mean(flat).variance == 0);
  CHECK(spectral_mean(flat).mean == 0.1);
  CHECK(find_warmup(flat) == 0);
}

TEST_CASE("the spectral variance allows for correlation") {
  // For x' = 0.3 x + e, the mean of n values has the variance 1 / (n * 0.7^2). The plain formula
  // would give 0.54 of that.
  double ratio = 0;
  for (std::uint64_t trial = 0; trial < 300; ++trial) {
    std::vector<double> values{0};
    while (values.size() < 190)
      values.push_back(0.3 * values.back() + normal_draw(trial, values.size()));
    ratio += spectral_mean(values).variance * 190 * 0.49 / 300;
  }
  CHECK(std::abs(ratio - 1) < 0.12);
}

TEST_CASE("a transient is cut off, and a trend is never taken for a steady state") {
  series settling(5);
  series rising(5);
  for (std::uint64_t job = 0; job < 100'000; ++job) {
    settling.add(job, (job < 8000 ? 20 : 10) + normal_draw(1, job));
    rising.add(job, static_cast<double>(job) / 1000 + normal_draw(1, job));
  }
  const sample_mean found = settling.steady_mean(100'000).value();
  CHECK(found.cut >= 8000);
  CHECK(found.cut < 16'000);
  CHECK(std::abs(found.mean - 10) < 0.015);
  CHECK(!rising.steady_mean(100'000));
}

}  // namespace
