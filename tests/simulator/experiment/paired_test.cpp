// Differences between two designs. The expected values are those of theory or of a hand
// calculation.
#include <doctest/doctest.h>

#include <cmath>
#include <cstddef>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <tryst/sim.hpp>
#include <utility>
#include <vector>

#include "cli/sweep_baseline.hpp"
#include "cli/sweep_rows.hpp"
#include "simulator/support/ways.hpp"

namespace {

using namespace tryst::sim;
using namespace testing;

/// Poisson arrivals at a rate of 0.5.
model one_desk(const server& desk) {
  model made;
  const nodes door = made.add("door", source{.interarrival = exponential(2)});
  const nodes middle = made.add("desk", desk);
  made.link(door, middle);
  made.link(middle, made.add("out", sink{}));
  return made;
}

estimate sojourns_of(const model& design, const run_options& options) {
  monitor watcher;
  watcher.keep_values = {"out.mean_sojourn"};
  return run(design, sequentially(options), watcher).estimate_of("out.mean_sojourn");
}

/// By job: when it came to the desk, and how long it was served there.
std::map<std::string, std::pair<double, double>> draws_at_desk(const model& design) {
  std::map<std::string, std::pair<double, double>> draws;
  monitor watcher;
  watcher.on_visit = [&](const visit_record& visit) {
    if (visit.node == "desk" && visit.started && visit.left && visit.arrived < 300)
      draws[visit.job] = {visit.arrived, std::round((*visit.left - *visit.started) * 1e6)};
  };
  run(design, sequentially({.until = 400}), watcher);
  return draws;
}

TEST_CASE("a paired difference uses the replications in which both designs have a value") {
  // The differences are 1, 2 and 6: a mean of 3 and a variance of 7. Student's t with 2 degrees of
  // freedom is 4.3027 at 95% and 2.9200 at 90%.
  const estimate design{.name = "a", .values = {11, 50, 22, std::nullopt, 36, 70}};
  const estimate baseline{.name = "a", .values = {10, std::nullopt, 20, 9, 30}};
  const estimate found = paired_difference(design, baseline);
  CHECK(found.mean == 3);
  CHECK(found.half_width.value_or(0) == doctest::Approx(4.3027 * std::sqrt(7.0 / 3)).epsilon(1e-4));
  CHECK(paired_difference(baseline, design, 0.9).half_width.value_or(0) ==
        doctest::Approx(2.92 * std::sqrt(7.0 / 3)).epsilon(1e-4));
  const estimate single = paired_difference(design, {.name = "a", .values = {15}});
  CHECK(single.mean == -4);
  CHECK(!single.half_width);
  CHECK(!paired_difference(design, {.name = "a", .values = {std::nullopt}}).mean);
  CHECK_THROWS_AS(paired_difference(design, {.name = "a", .mean = 1}), std::invalid_argument);
  CHECK_THROWS_AS(paired_difference(design, baseline, 1), std::invalid_argument);
}

TEST_CASE("only the estimates that are named keep values, of which the first is the plain run's") {
  const model made = one_desk({.service = exponential(1)});
  monitor watcher;
  watcher.keep_values = {"desk.utilization", "nobody.mean_wait"};
  const result done = run(made, sequentially({.until = 100, .replications = 3}), watcher);
  for (const estimate& each : done.estimates)
    CHECK(each.values.size() == (each.name == "desk.utilization" ? 3 : 0));
  CHECK(done.estimate_of("desk.utilization").values.at(0) ==
        run(made, sequentially({.until = 100})).node("desk").utilization);
}

TEST_CASE("a lost replication leaves a gap, so that the later ones keep their partners") {
  const model made = one_desk({.service = exponential(1.6)});
  const estimate whole = sojourns_of(made, {.until = 200, .replications = 12});
  const estimate gapped = sojourns_of(made, {.until = 200, .replications = 12, .max_jobs = 12});
  const estimate found = paired_difference(gapped, whole);
  REQUIRE(found.values.size() == 12);
  CHECK(gapped.values != whole.values);
  CHECK(found.mean == 0);
  CHECK(found.half_width == 0);
}

TEST_CASE("paired intervals hold the true difference of two M/M/1 queues 95% of the time") {
  // The mean sojourn is 1 / (1 / service - 0.5).
  const model slow = one_desk({.service = exponential(1)});
  const model quick = one_desk({.service = exponential(0.9)});
  const double truth = 1 / (1 / 0.9 - 0.5) - 2;
  constexpr int seeds = 300 / TRYST_SLOWDOWN;
  double covered = 0;
  double paired = 0;
  double unpaired = 0;
  for (run_options options{.until = 2000, .warmup = 50, .replications = 6, .cores = 1};
       options.seed <= seeds; ++options.seed) {
    const estimate ours = sojourns_of(quick, options);
    const estimate theirs = sojourns_of(slow, options);
    const estimate found = paired_difference(ours, theirs);
    covered += std::abs(found.mean.value_or(0) - truth) <= found.half_width ? 1 : 0;
    paired += found.half_width.value_or(0);
    unpaired += std::hypot(ours.half_width.value_or(0), theirs.half_width.value_or(0));
  }
  CAPTURE(covered);
  CHECK(std::abs(covered / seeds - 0.95) < 3 * std::sqrt(0.95 * 0.05 / seeds));
  CHECK(paired < unpaired / 3);
}

TEST_CASE("a job keeps its arrival and its service when the server's other settings change") {
  const auto plain = draws_at_desk(one_desk({.service = exponential(1)}));
  REQUIRE(plain.size() > 100);
  for (const server& desk : {server{.service = exponential(1), .servers = 3},
                             server{.service = exponential(1), .room = 2},
                             server{.service = exponential(1), .patience = exponential(1)}}) {
    std::size_t served = 0;
    for (const auto& [job, draws] : draws_at_desk(one_desk(desk))) {
      if (draws.second == 0) continue;
      CHECK(draws == plain.at(job));
      ++served;
    }
    CHECK(served > plain.size() / 2);
  }
}

TEST_CASE("nodes that are added or put in another order leave the others' draws alone") {
  model other;
  const nodes out = other.add("out", sink{});
  const nodes more = other.add("more", source{.interarrival = exponential(1)});
  other.link(more, other.add("spare", server{.service = exponential(0.5)}));
  const nodes desk = other.add("desk", server{.service = exponential(1)});
  other.link(desk, out);
  other.link(other.add("door", source{.interarrival = exponential(2)}), desk);
  const run_options options{.until = 200, .replications = 4};
  CHECK(sojourns_of(other, options).values ==
        sojourns_of(one_desk({.service = exponential(1)}), options).values);
}

TEST_CASE("a sweep runs each baseline before its first use, and again only if it had no room") {
  // The baselines of the points 0 to 5 are 3, 4, 5, 3, 4 and 5.
  const grid points({{"a", {"1", "2"}}, {"b", {"x", "y", "z"}}});
  const std::vector<std::string> headings{"a", "b"};
  const detail::sweep_baseline baseline(points, headings, std::vector<std::string>{"a=2"});
  using order = std::vector<std::size_t>;
  CHECK(detail::sweep_schedule(baseline, 0, 6, 3).runs == order{3, 0, 4, 1, 5, 2});
  CHECK(detail::sweep_schedule(baseline, 0, 6, 1).runs == order{3, 0, 4, 1, 5, 2, 4, 5});
  CHECK(detail::sweep_schedule(baseline, 2, 6, 3).runs == order{5, 2, 3, 4});
  CHECK(detail::sweep_schedule(baseline, 0, 6, 3).drops_baseline ==
        std::vector<bool>{false, false, false, true, true, true});
}

}  // namespace
