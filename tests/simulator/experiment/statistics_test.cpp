#include <doctest/doctest.h>

#include <array>
#include <cmath>

#include "random/stream.hpp"
#include "statistics/confidence.hpp"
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
