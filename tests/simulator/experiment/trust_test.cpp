// A run to a precision on models that look steady long before they are.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <cmath>
#include <tryst/sim.hpp>

#include "model/analysis/rare_draws.hpp"
#include "model/analysis/time_scales.hpp"
#include "simulator/model/trial.hpp"
#include "simulator/support/random_network.hpp"
#include "simulator/support/ways.hpp"

namespace {

using namespace tryst::sim;
using namespace testing;
using trial::about;
using trial::saying;

constexpr const char* unit_mean = "{dist: exponential, mean: 1}";

/// Jobs come at a rate of 0.5 unless `source` says otherwise.
model_file one_queue(const std::string& service, const std::string& keys = "",
                     const std::string& source = "interarrival: {dist: exponential, mean: 2}") {
  return parse(fmt::format(
      "{{nodes: {{in: {{kind: source, {}}}, q: {{kind: server, service: {}, {}}}, out: {{kind: "
      "sink}}}}, links: [in -> q -> out], run: {{precision: 0.1}}}}",
      source, service, keys));
}

result await(const model_file& file, const std::string& figure, run_options options) {
  options.estimate = {figure};
  return run(file.model, sequentially(options));
}

bool holds(const result& done, double truth) {
  const estimate& found = done.estimates.at(0);
  return done.status == status::finished && std::abs(*found.mean - truth) <= *found.half_width;
}

int count_holding(const model_file& file, const std::string& figure, run_options options,
                  double truth, std::uint64_t seeds) {
  int held = 0;
  for (options.seed = 1; options.seed <= seeds; ++options.seed)
    held += static_cast<int>(holds(await(file, figure, options), truth));
  return held;
}

struct foreseen {
  explicit foreseen(const model_file& file)
      : net(file.model.data(), file.options), all(net), nodes(all.bearing_on(net.size() - 1)) {}

  detail::time_scales scales() const { return detail::find_time_scales(all, nodes, 0.1); }
  double unseen(detail::account of, double time) const {
    return detail::rare_draws(all, nodes).unseen(of, time).share;
  }

  detail::network net;
  detail::demands all;
  std::vector<detail::node_id> nodes;
};

TEST_CASE("the unseen share of a lognormal's wait is that of its second moment") {
  // One draw in a million is beyond z = 4.753. Those make up Q(4.753 - 2 sigma) of the mean square,
  // and Q(4.753 - sigma) of the mean, where sigma^2 = ln 17.
  const model_file file = one_queue("{dist: lognormal, mean: 1, sd: 4}");
  const auto beyond = [](double sigmas) {
    return std::erfc((4.753 - sigmas * std::sqrt(std::log(17.0))) / std::sqrt(2.0)) / 2;
  };
  CHECK(foreseen(file).unseen(detail::account::waiting, 2e6) == about(beyond(2), 0.03));
  CHECK(foreseen(file).unseen(detail::account::work, 2e6) == about(beyond(1), 0.04));
}

TEST_CASE("a long service holds nobody up where the server is shared, or others can keep up") {
  for (const char* keys : {"discipline: shared", "servers: 2"}) {
    const model_file file = one_queue("{dist: lognormal, mean: 1, sd: 4}", keys);
    CHECK(foreseen(file).unseen(detail::account::presence, 2e6) < 0.002);
  }
}

TEST_CASE("a queue's relaxation time is close to that of M/M/1") {
  // The number in M/M/1 has an autocorrelation whose integral is (1 + load) / (1 - load)^2.
  const model_file file = one_queue(unit_mean, "", "interarrival: {dist: exponential, rate: 0.95}");
  CHECK(foreseen(file).scales().memory == about(1.95 / 0.05 / 0.05, 0.03));
}

TEST_CASE("whatever is slow in a model sets the shortest run, and is named") {
  const std::string gaps = "interarrival: {dist: exponential, mean: 2}, ";
  const std::vector<std::tuple<model_file, double, const char*>> cases{
      {one_queue("1", "", gaps + "bursts: {active: {dist: exponential, mean: 3e4}, idle: 2e4}"),
       5e6, "100 bursts of 'in'"},
      {one_queue("1", "failures: {after: 5000, repair: 200}"), 1.02e6, "100 failures of 'q'"},
      {one_queue("1", "", "steps: {from: [0, 1e6], rate: [0.2, 0.6]}"), 2e6, "last step of 'in'"},
      {one_queue("1", "", gaps + "start: 3e6"), 6e6, "the start of 'in'"},
      {one_queue("1", "jobs: 100000"), 4e5, "the settling of the queue at 'q'"},
      {one_queue("2.5", "room: 100000"), 2e6, "the settling of the queue at 'q'"}};
  for (const auto& [file, time, cause] : cases) {
    const detail::time_scales found = foreseen(file).scales();
    CHECK(found.shortest_run == about(time, 0.01));
    CHECK(found.slowest == saying{cause});
  }
}

TEST_CASE("a cycle that makes next to no difference sets none") {
  CHECK(foreseen(one_queue("1", "failures: {after: 20000, repair: 1}")).scales().shortest_run <
        1000);
  CHECK(foreseen(one_queue("1", "", "interarrival: 2, bursts: {active: 1e4, idle: 1}"))
            .scales()
            .shortest_run < 1000);
  CHECK(foreseen(one_queue(unit_mean, "patience_by_class: {default: 3}", "interarrival: 1.001"))
            .scales()
            .shortest_run < 1000);
}

TEST_CASE("a rare way through the network that takes long keeps a short run from converging") {
  const std::vector<std::pair<const char*, const char*>> ways{
      {"{kind: merge}", "{path: q -> far, probability: 1e-5, delay: 1e5}, far -> out"},
      {"{kind: delay, service: 1}",
       "{path: q -> far, probability: 1e-5}, {path: far -> far, probability: 0.99999}, {path: far "
       "-> out, probability: rest}"},
      {"{kind: server, service_by_class: {default: 0.1, odd: 1000}}",
       "{path: q -> far, probability: 1e-5, becomes: odd}, {path: q -> far, probability: 0.5}, far "
       "-> out"}};
  for (const auto& way : ways) {
    INFO(std::string(way.second));
    const model_file file = parse(fmt::format(
        "{{nodes: {{in: {{kind: source, interarrival: {0}}}, q: {{kind: delay, service: {0}}}, "
        "far: {1}, out: {{kind: sink}}}}, "
        "links: [in -> q, {{path: q -> out, probability: rest}}, {2}], run: {{precision: 0.1}}}}",
        unit_mean, way.first, way.second));
    CHECK(await(file, "out.mean_sojourn",
                {.replications = 2, .precision = 0.1, .max_events = 150'000})
              .status == status::not_converged);
  }
}

TEST_CASE("so do two loops between which a job seldom moves") {
  const model_file file = parse(R"(
    nodes: {a: {kind: server, service: 1, jobs: 1}, b: {kind: server, service: 1}}
    links: [{path: a -> a, probability: rest}, {path: a -> b, probability: 1e-6},
            {path: b -> b, probability: rest}, {path: b -> a, probability: 1e-6}]
    run: {precision: 0.1})");
  CHECK(await(file, "a.utilization", {.precision = 0.1, .max_events = 150'000}).why_not_converged ==
        saying{"100 stays in the loop at"});
}

TEST_CASE("a percentile of a narrow distribution is as precise as it says") {
  const run_options options{.precision = 0.05};
  const result done = await(one_queue("{dist: normal, mean: 100, sd: 2}", "servers: inf"),
                            "q.p99_response", options);
  CHECK(holds(done, 100 + 2 * 2.3263));
  CHECK(done.estimates.at(0).half_width < 0.2);
  CHECK(await(one_queue("{dist: empirical, values: [300, 301, 302, 303]}", "servers: inf"),
              "q.p95_response", options)
            .estimates.at(0)
            .mean == about(303));
}

TEST_CASE("a service level near 1 is covered, though most runs see few late jobs" *
          doctest::test_suite("long")) {
  const model_file file =
      one_queue(unit_mean, "target_wait: 50", "interarrival: {dist: exponential, rate: 0.9}");
  CHECK(count_holding(file, "q.service_level", {.precision = 0.02}, 1 - 0.9 * std::exp(-5.0), 60) >=
        54);
}

TEST_CASE("a service level is covered when a run can expect only a few clumps of late jobs" *
          doctest::test_suite("long")) {
  const model_file file = one_queue(unit_mean, "servers: 10, target_wait: 2.5",
                                    "interarrival: {dist: exponential, rate: 8}");
  // By Erlang's C formula, 0.40918 of the jobs wait.
  CHECK(count_holding(file, "q.service_level", {.precision = 0.05}, 1 - 0.40918 * std::exp(-5.0),
                      200) >= 186);
}

TEST_CASE("a run with no late job has a service level of exactly 1, and keeps its doubt") {
  const model_file file = one_queue(unit_mean, "target_wait: 200");
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    const result done =
        await(file, "q.service_level", {.seed = seed, .replications = 7, .precision = 0.05});
    // M/M/1 at a load of 0.5 remembers its relaxation time of 4, and one service.
    const double trials = 7 * done.end_time / (2 * 5);
    CHECK(done.estimates.at(0).mean == 1);
    CHECK(done.estimates.at(0).half_width > 3 / trials);
  }
}

TEST_CASE("a full start, or a late step, is not taken for the steady state") {
  CHECK(holds(await(one_queue(unit_mean, "jobs: 30000"), "q.utilization",
                    {.replications = 2, .precision = 0.05}),
              0.5));
  CHECK(holds(await(one_queue("1", "", "steps: {from: [0, 2e5], rate: [0.2, 0.6]}"),
                    "q.utilization", {.replications = 2, .precision = 0.05}),
              0.6));
}

model_file slow_bursts(double period) {
  return one_queue(
      "1", "",
      fmt::format("interarrival: {{dist: exponential, mean: 2}}, bursts: {{active: "
                  "{{dist: exponential, mean: {0}}}, idle: {{dist: exponential, mean: {0}}}}}",
                  period));
}

TEST_CASE("a budget that is too small for the slowest time scale gives no interval, and soon") {
  const result timed = await(slow_bursts(5e4), "q.utilization", {.until = 2e5, .precision = 0.05});
  CHECK(timed.status == status::not_converged);
  CHECK(timed.why_not_converged == saying{"needs a run to time 1e+07, to see 100 bursts of 'in'"});
  CHECK(!timed.estimates.at(0).half_width);
  const result hopeless = await(slow_bursts(1e9), "q.utilization", {.precision = 0.05});
  CHECK(hopeless.why_not_converged == saying{"would pass 'max_events'"});
  CHECK(hopeless.events < 2'000'000);
}

TEST_CASE("a heavy tail that the budget cannot reach is the reason given") {
  const model_file file = one_queue("{dist: lognormal, mean: 1, sd: 4}");
  const result done =
      await(file, "q.mean_wait", {.replications = 1, .precision = 0.1, .max_events = 600'000});
  CHECK(done.status == status::not_converged);
  CHECK(done.why_not_converged == saying{"rare, long draws at 'q'"});
  REQUIRE(done.warnings.size() == 1);
  CHECK(done.warnings[0] == saying{"one replication cannot be trusted for 'q.mean_wait'"});
  CHECK(await(file, "q.mean_wait", {.until = 10'000, .replications = 4}).warnings.at(0) ==
        saying{"too rare for these replications"});
  CHECK(await(one_queue(unit_mean), "q.mean_wait", {.until = 10'000, .replications = 4})
            .warnings.empty());
  CHECK(await(one_queue(unit_mean), "q.mean_wait", {.replications = 1, .precision = 0.1})
            .warnings.empty());
}

/// Holds its jobs for a time that it chooses once, of which the model knows nothing.
struct moody {
  double pace = 0;

  void on_start(node_context& self) { pace = 1 + self.uniform(); }
  void on_arrival(node_context& self, job arriving) const {
    self.send(arriving, pace * (1 + self.uniform() / 10));
  }
};

TEST_CASE("replications that disagree widen the interval, and the run does not converge") {
  model made;
  const nodes from = made.add("in", source{.interarrival = 1});
  made.link(from, made.add("own", custom(moody{})));
  const result done = run(
      made,
      sequentially({.precision = 0.05, .estimate = {"own.mean_response"}, .max_events = 150'000}));
  CHECK(done.status == status::not_converged);
  CHECK(done.why_not_converged == saying{"differs more between the replications"});
  CHECK(std::abs(*done.estimates.at(0).mean - 1.5 * 1.05) < *done.estimates.at(0).half_width);
}

TEST_CASE("a loss that has not been seen has an interval that is wider than 0") {
  const model_file file = one_queue(unit_mean, "room: 40");
  const result done = await(file, "q.loss", {.precision = 0.1, .tolerance = 1e-3});
  CHECK(done.estimates.at(0).mean == 0);
  CHECK(holds(done, std::pow(0.5, 41)));
  CHECK(
      await(file, "q.loss", {.precision = 0.1, .tolerance = 1e-9, .max_events = 200'000}).status ==
      status::not_converged);
}

TEST_CASE("precision waits for a loss, a service level and percentiles") {
  // M/M/1/3 at load 0.5 is full for 1/15 of the time. In M/M/1 a job waits more than 1 with the
  // chance 0.5 e^-0.5, and its response is exponential with a mean of 2.
  const run_options options{.precision = 0.03};
  CHECK(holds(await(one_queue(unit_mean, "room: 3"), "q.loss", options), 1.0 / 15));
  CHECK(holds(await(one_queue(unit_mean, "target_wait: 1"), "q.service_level", options),
              1 - std::exp(-0.5) / 2));
  CHECK(holds(await(one_queue(unit_mean), "q.p50_response", options), 2 * std::log(2.0)));
  CHECK(holds(await(one_queue(unit_mean), "out.p99_sojourn", options), 2 * std::log(100.0)));
}

TEST_CASE("no protocol changes those estimates") {
  const model_file file = parse(R"(
    nodes:
      in: {kind: source, interarrival: {dist: exponential, mean: 1}}
      a: {kind: server, service: {dist: exponential, mean: 0.5}, room: 2}
      b: {kind: server, service: 0.5, room: 3, patience: 0.7, target_wait: 0.1}
      out: {kind: sink}
    links: [in -> a -> b -> out])");
  run_options options{
      .replications = 1,
      .precision = 0.5,
      .estimate = {"a.loss", "b.loss", "b.service_level", "a.p95_response", "out.mean_total_wait"}};
  options.until = 13'000;
  const result reference = run(file.model, sequentially(options));
  REQUIRE(reference.estimate_of("out.mean_total_wait").half_width);
  options.processors = 2;
  for (const char* protocol : {"null-message", "window", "time-warp"}) {
    options.protocol = protocol;
    options.grain = grain::processor;
    CHECK(difference(run(file.model, options), reference) == "");
  }
}

TEST_CASE("replications of fixed length allow for the buckets of a percentile") {
  // Every replication finds the middle of one bucket, where the truth is 1.95.
  const model_file file = one_queue("{dist: uniform, min: 1, max: 2}", "servers: 100");
  const result done = run(file.model, sequentially({.until = 40'000, .replications = 3}));
  const estimate& found = done.estimate_of("q.p95_response");
  CHECK(std::abs(*found.mean - 1.95) <= *found.half_width);
  CHECK(*found.half_width < 0.04);
}

TEST_CASE("nine in ten intervals hold the truth with slow bursts, and with a heavy tail" *
          doctest::test_suite("long")) {
  CHECK(count_holding(slow_bursts(5e3), "q.utilization", {.replications = 1, .precision = 0.2},
                      0.25, 12) >= 10);
  // The mean square of a service is 5, so the mean wait is 0.5 * 5 / (2 * 0.5).
  CHECK(count_holding(one_queue("{dist: lognormal, mean: 1, sd: 2}"), "q.mean_wait",
                      {.replications = 1, .precision = 0.2}, 2.5, 50) >= 45);
}

}  // namespace
