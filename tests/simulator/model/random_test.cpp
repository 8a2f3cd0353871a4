#include "random/stream.hpp"

#if __has_include(<Random123/philox.h>)
#include <Random123/philox.h>
#endif

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "model/kind.hpp"
#include "model/model_data.hpp"
#include "random/distribution.hpp"
#include "random/philox.hpp"
#include "trial.hpp"

namespace {

using namespace trial;
using namespace tryst::sim::detail;

std::int64_t ulps_between(double a, double b) {
  return std::abs(std::bit_cast<std::int64_t>(a) - std::bit_cast<std::int64_t>(b));
}

/// Draws from a duration as a model file writes it.
std::vector<double> draws_of(const std::string& keys, double& stated_mean) {
  const auto file = tryst::sim::parse("nodes: {q: {kind: delay, service: {dist: " + keys + "}}}");
  const tryst::sim::duration& length = *file.model.data().nodes[0].base().durations()[0];
  stated_mean = length.mean();
  std::vector<double> draws(60'000);
  for (std::uint64_t n = 0; n < draws.size(); ++n)
    draws[n] = distribution_of(length).draw({7, purpose::service}, n) + length.shift();
  CHECK(*std::min_element(draws.begin(), draws.end()) >=
        distribution_of(length).least() + length.shift());
  return draws;
}

/// The sample's mean and variance must be within four of their standard errors.
void check_moments(const std::string& keys, double mean, double variance) {
  CAPTURE(keys);
  double stated_mean = 0;
  const std::vector<double> draws = draws_of(keys, stated_mean);
  const auto count = static_cast<double>(draws.size());
  double first = 0;
  double second = 0;
  double fourth = 0;
  for (const double each : draws) {
    const double square = (each - mean) * (each - mean);
    first += (each - mean) / count;
    second += square / count;
    fourth += square * square / count;
  }
  CHECK(stated_mean == about(mean, 1e-9));
  CHECK(std::abs(first) <= 4 * std::sqrt(variance / count));
  CHECK(std::abs(second - variance) <= 4 * std::sqrt((fourth - second * second) / count));
}

using four_words = std::array<std::uint32_t, 4>;

four_words philox_of(four_words counter, std::uint64_t key) {
  philox_block<std::uint64_t> block{counter[0], counter[1], counter[2], counter[3]};
  philox<one_lane>(block, key);
  const auto low = [](std::uint64_t word) { return static_cast<std::uint32_t>(word); };
  return {low(block.a), low(block.b), low(block.c), low(block.d)};
}

// The vectors are those of Random123's kat_vectors, for philox4x32 with 10 rounds.
TEST_CASE("the generator is Philox4x32-10, by its known answers") {
  const random_stream zero{0, purpose::service};
  CHECK(zero.bits(0) == 0xe169c58d'6627e8d5U);
  CHECK(zero.bits(1) == 0x9b00dbd8'bc57ac4cU);
  CHECK(philox_of({~0U, ~0U, ~0U, ~0U}, ~std::uint64_t{0}) ==
        four_words{0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd});
  CHECK(philox_of({0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344}, 0x299f31d0'a4093822U) ==
        four_words{0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1});
}

#if __has_include(<Random123/philox.h>)
TEST_CASE("a stream's draws are those of Random123, the generator's reference") {
  const auto half = [](std::uint64_t word, unsigned which) {
    return static_cast<std::uint32_t>(word >> (32 * which));
  };
  for (std::uint32_t round = 0; round < 2000; ++round) {
    const random_stream stream{mix(round), static_cast<purpose>(round % 5)};
    const std::uint64_t index = mix(~round) >> (1 + round % 63);
    const auto words = r123::Philox4x32()({{half(index, 0), half(index, 1), round % 5, 0}},
                                          {{half(stream.key, 0), half(stream.key, 1)}});
    const std::uint64_t even = stream.bits(2 * index);
    const std::uint64_t odd = stream.bits(2 * index + 1);
    REQUIRE(four_words{half(even, 0), half(even, 1), half(odd, 0), half(odd, 1)} ==
            four_words{words[0], words[1], words[2], words[3]});
  }
}
#endif

TEST_CASE("draws made in batches equal those made one by one, bit for bit") {
  for (std::uint64_t round = 0; round < 2000; ++round) {
    const random_stream stream{mix(round), static_cast<purpose>(round % 5)};
    // From small counters to large ones, and on both sides of a carry out of the low word.
    const std::uint64_t first = round < 4 ? (std::uint64_t{1} << 33U) + (round - 2) * batch_size
                                          : (mix(~round) >> round % 64) / batch_size * batch_size;
    batch<std::uint64_t> bits{};
    batch<double> exponentials{};
    stream.bits(first, bits);
    stream.exponentials(first, exponentials);
    for (std::size_t lane = 0; lane < batch_size; ++lane) {
      REQUIRE(bits[lane] == stream.bits(first + lane));
      REQUIRE(ulps_between(exponentials[lane], stream.exponential(first + lane)) == 0);
    }
  }
}

TEST_CASE("a uniform draw is never 0 or 1") {
  CHECK(to_unit(0) > 0);
  CHECK(to_unit(~std::uint64_t{0}) < 1);
}

TEST_CASE("the portable log and exp are within 4 ulp of the C library's") {
  const random_stream stream{1, purpose::custom};
  std::int64_t worst_log = 0;
  std::int64_t worst_exp = 0;
  for (std::uint64_t n = 0; n < 50'000; ++n) {
    const double unit = stream.unit(n);
    const double any = std::ldexp(1 + unit, static_cast<int>(n % 2090) - 1070);
    for (const double x : {unit, 1 + unit / 1024, any})
      worst_log = std::max(worst_log, ulps_between(portable_log(x), std::log(x)));
    for (const double x : {unit - 0.5, 1400 * unit - 700})
      worst_exp = std::max(worst_exp, ulps_between(portable_exp(x), std::exp(x)));
  }
  CHECK(worst_log <= 4);
  CHECK(worst_exp <= 4);
}

TEST_CASE("the portable functions are exact at their edges") {
  CHECK(portable_log(1) == 0);
  CHECK(portable_log(0) == -HUGE_VAL);
  CHECK(std::isnan(portable_log(-1)));
  CHECK(portable_exp(0) == 1);
  CHECK(portable_exp(-HUGE_VAL) == 0);
  CHECK(portable_exp(710) == HUGE_VAL);
  CHECK(portable_pow(10, 15) == 1e15);
  CHECK(portable_pow(-2, -3) == -0.125);
}

TEST_CASE("each distribution has the mean and variance that theory gives") {
  using std::numbers::pi;
  check_moments("exponential, mean: 2", 2, 4);
  check_moments("exponential, rate: 4", 0.25, 0.0625);
  check_moments("exponential, mean: 2, shift: 3", 5, 4);
  check_moments("uniform, min: 1, max: 7", 4, 3);
  check_moments("gamma, shape: 2.5, scale: 2", 5, 10);
  check_moments("gamma, shape: 0.25, scale: 4", 1, 4);
  check_moments("erlang, k: 3, mean: 6", 6, 12);
  check_moments("normal, mean: 20, sd: 2", 20, 4);
  check_moments("lognormal, mean: 5, sd: 3", 5, 9);
  check_moments("lognormal, mu: 1, sigma: 0.5", std::exp(1.125), std::exp(2.5) - std::exp(2.25));
  check_moments("weibull, shape: 2, scale: 2", std::sqrt(pi), 4 - pi);
  check_moments("weibull, shape: 0.5, scale: 1", 2, 20);
  check_moments("triangular, min: 1, mode: 2, max: 6", 3, 21.0 / 18);
  check_moments("hyperexponential, probabilities: [0.75, 0.25], means: [1, 5]", 2, 10);
  check_moments("empirical, values: [1, 2, 6]", 3, 14.0 / 3);
  check_moments("empirical, values: [99, 1, 5, 99], weights: [0, 3, 1, 0]", 2, 3);
}

TEST_CASE("a negative normal draw is drawn again, which leaves a half-normal of mean 0") {
  check_moments("normal, mean: 0, sd: 1", std::sqrt(2 / std::numbers::pi),
                1 - 2 / std::numbers::pi);
}

TEST_CASE("a distribution with no spread is a constant") {
  for (const char* keys :
       {"constant, value: 3", "constant, value: 1, shift: 2", "uniform, min: 3, max: 3",
        "normal, mean: 3, sd: 0", "lognormal, mean: 3, sd: 0",
        "triangular, min: 3, mode: 3, max: 3", "sequence, values: [3]"}) {
    const auto run =
        simulate("nodes: {q: {kind: delay, jobs: 20, service: {dist: " + std::string(keys) + "}}}");
    CHECK(run.node("q").mean_response == 3);
    CHECK(run.end_time == 3);
  }
}

const std::string shop = R"(
  in: {kind: source, interarrival: &random {dist: exponential, mean: 1}, jobs: 30}
  till: {kind: server, service: *random}
  out: {kind: sink}
  lost: {kind: sink}
)";

TEST_CASE("adding a node changes no other node's draws") {
  const std::string links = "links: [in -> till -> out, till -> lost";
  const std::string before = arrivals("nodes:" + shop + links + "]", "out");
  const std::string others =
      "nodes:\n  other: {kind: server, jobs: 9, service: {dist: exponential, mean: 1}}";
  CHECK(before.size() > 50);
  CHECK(arrivals(others + shop + links + ", other -> lost]", "out") == before);
  CHECK(arrivals("nodes:" + shop + links + "]\nrun: {seed: 2}", "out") != before);
}

TEST_CASE("the digest does not depend on the order of the nodes, but sees one tick's difference") {
  const std::string a = "  a: {kind: source, times: [1]}\n";
  const std::string b = "  b: {kind: sink}\n";
  const auto digest = simulate("nodes:\n" + a + b + "links: [a -> b]").digest;
  CHECK(simulate("nodes:\n" + b + a + "links: [a -> b]").digest == digest);
  CHECK(simulate("nodes:\n" + a + b + "links: [{path: a -> b, delay: 1e-6}]").digest != digest);
}

TEST_CASE("the members of a group draw differently") {
  const auto run = simulate(
      "nodes: {q: {kind: delay, count: 2, jobs: 1, service: {dist: exponential, mean: 1}}}");
  CHECK(run.nodes[0].mean_response != run.nodes[1].mean_response);
}

}  // namespace
