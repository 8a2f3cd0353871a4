// Expressions whose exact value is a double, and text that only looks like an expression.
#include <fmt/format.h>

#include <cmath>

#include "file/expression.hpp"
#include "random/portable_math.hpp"
#include "trial.hpp"

namespace {

using namespace trial;

double worked_out(const std::string& text) {
  static tryst::sim::detail::evaluator evaluate;
  return evaluate(text);
}

std::string refusal_of_start(const std::string& text) {
  return refusal("nodes: {in: {kind: source, interarrival: 1, jobs: 1, start: '" + text + "'}}");
}

TEST_CASE("a root of an exact power is exact, and so is a power of that root") {
  for (std::uint64_t root = 2; root <= 100; ++root) {
    std::uint64_t power = root * root;
    for (int degree = 2; power < std::uint64_t{1} << 53U; ++degree, power *= root) {
      CAPTURE(power);
      CHECK(worked_out(fmt::format("{}^(1/{})", power, degree)) == static_cast<double>(root));
      CHECK(worked_out(fmt::format("{} ** (2/{})", power, degree)) ==
            static_cast<double>(root * root));
    }
  }
  CHECK(worked_out("floor(64^0.5)") == 8);
  CHECK(worked_out("2.25^1.5") == 3.375);
  CHECK(worked_out("1e10^0.1") == 10);
  CHECK(worked_out("(2^1000)^0.001") == 2);
}

TEST_CASE("a negative power is exact where a double can hold it") {
  CHECK(worked_out("64^-0.5") == 0.125);
  CHECK(worked_out("0.125^(-2/3)") == 4);
  CHECK(worked_out("2^-1074") == 0x1p-1074);
  CHECK(worked_out("0.1^-2") == 100);
  CHECK(worked_out("1e-5^-1") == 100'000);
  CHECK(worked_out("0.001^(-1/3)") == 10);
  CHECK(worked_out("(-1/3)^-3") == -27);
  CHECK(worked_out("(-1)^(1e10 + 1)") == -1);
}

TEST_CASE("the logarithm of an exact power, to that base, is exact") {
  for (std::uint64_t base = 2; base <= 20; ++base) {
    std::uint64_t power = base;
    for (int degree = 1; power < std::uint64_t{1} << 53U; ++degree, power *= base) {
      CAPTURE(power);
      CHECK(worked_out(fmt::format("log({}) / log({})", power, base)) == degree);
      CHECK(worked_out(fmt::format("10 * log({}) / log({})", power, base)) == 10 * degree);
      CHECK(worked_out(fmt::format("log(1/{}) / log({})", power, base)) == -degree);
      CHECK(worked_out(fmt::format("log({}) / log(1/{})", power, base)) == -degree);
    }
  }
  CHECK(worked_out("log(8) / log(4)") == 1.5);
  CHECK(worked_out("ceil(log(2^40 + 1) / log(2))") == 41);
  for (int whole = 1; whole <= 100; ++whole) {
    CHECK(worked_out(fmt::format("exp(log({}))", whole)) == whole);
    CHECK(worked_out(fmt::format("log(exp({}))", whole)) == whole);
  }
}

TEST_CASE("an inexact result has the bits of the portable functions, on which digests depend") {
  using namespace tryst::sim::detail;
  for (const double x : {0.1, 0.7, 1.05, 2.0, 3.0, 10.0, 63.0}) {
    for (const double y : {-2.5, -0.2, 0.5, 1.0 / 3, 0.75, 40.5})
      CHECK(worked_out(fmt::format("{}^{}", x, y)) == portable_pow(x, y));
    CHECK(worked_out(fmt::format("log({}) / log(7)", x)) == portable_log(x) / portable_log(7));
    CHECK(worked_out(fmt::format("exp({})", x)) == portable_exp(x));
  }
  CHECK(worked_out("0.1^2") == 0.1 * 0.1);
  CHECK(worked_out("0.3 / 0.1") == 0.3 / 0.1);
  CHECK(std::isnan(worked_out("(-8)^(1/3)")));
}

TEST_CASE("a date is refused however it is spelt, and the message says what to write") {
  for (const std::string date :
       {"2024-03-01", "2024-3-1", "2024-12-25", "2024/03/01", "2024/12/25", "01-03-2024",
        "25-12-2024", "1/3/2024", "12/25/2024", "1.3.2024", "01/03/24", "2024-03", "1850-03-01",
        "2024-02-30", "2024-12-25 09:30", "2024-12-25T09:30:00.5Z", "2 * (2024-03-01) + 5"}) {
    CAPTURE(date);
    CHECK(refusal_of_start(date) == saying{"looks like a date"});
    CHECK(refusal_of_start(date) == saying{"write the time since the run began"});
  }
  CHECK(refusal_of_start("9:30") == saying{"looks like a time of day"});
}

TEST_CASE("a date is refused wherever a number is read") {
  const std::string yaml = "params: {t: 1}\nnodes: {in: {kind: source, times: [t]}}";
  CHECK(refusal("params: {t: 2024-03-01}\nnodes: {out: {kind: sink}}") ==
        saying{"m.yaml:1:13: '2024-03-01' looks like a date"});
  CHECK(refusal("nodes: {in: {kind: source, times: [1, 2024-03-01]}}") == saying{"like a date"});
  CHECK(refusal(yaml, {.params = {{"t", "1/3/2024"}}}) == saying{"like a date"});
  CHECK(refusal(yaml, {.run = {{"until", "2024-03-01"}}}) == saying{"like a date"});
}

TEST_CASE("arithmetic that is a little like a date is still worked out") {
  CHECK(worked_out("10-2-1") == 7);
  CHECK(worked_out("2024 - 3 - 1") == 2020);
  CHECK(worked_out("2024-30-1") == 1993);
  CHECK(worked_out("3600/6/2") == 300);
  CHECK(worked_out("2048/4/2") == 256);
  CHECK(worked_out("1/2/1000") == 0.0005);
  CHECK(worked_out("2024-3-1-1") == 2019);
  CHECK(worked_out("1.05-2-10") == 1.05 - 2 - 10);
  CHECK(worked_out("1e-05-2-10") == 1e-05 - 2 - 10);
  CHECK(worked_out("2024.05 + 0") == 2024.05);
  CHECK(worked_out("0?10:30") == 30);
}

}  // namespace
