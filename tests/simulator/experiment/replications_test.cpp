// The models are those of Chao (2006), and the expected values those of theory.
#include <doctest/doctest.h>

#include <cmath>
#include <tryst/sim.hpp>

#include "simulator/support/random_network.hpp"
#include "simulator/support/ways.hpp"

namespace {

using namespace tryst::sim;
using namespace testing;

const server queue{.service = exponential(0.1)};

/// `extra` goes between the second queue and the sink.
model tandem(double load, const std::optional<kind>& extra = {}) {
  model made;
  nodes last = made.add("source", source{.interarrival = exponential(0.1 / load)});
  const auto append = [&](const char* name, const kind& what) {
    const nodes next = made.add(name, what);
    made.link(std::exchange(last, next), next);
  };
  append("first", queue);
  append("second", queue);
  if (extra) append("extra", *extra);
  append("sink", sink{});
  return made;
}

run_options to_precision(double precision, std::vector<std::string> awaited = {}) {
  return sequentially({.precision = precision, .estimate = std::move(awaited)});
}

double mean(const result& done, std::string_view name) {
  return done.estimate_of(name).mean.value();
}
bool near(double got, double wanted, double share = 0.03) {
  return std::abs(got / wanted - 1) <= share;
}

void check_tandem(double load) {
  INFO("load ", load);
  const result done = run(
      tandem(load),
      to_precision(0.01, {"sink.mean_total_wait", "sink.mean_total_service", "sink.mean_sojourn"}));
  CHECK(done.status == status::finished);
  CHECK(near(mean(done, "sink.mean_total_wait"), 0.2 * load / (1 - load)));
  CHECK(near(mean(done, "sink.mean_total_service"), 0.2));
  CHECK(near(mean(done, "sink.mean_sojourn"), 0.2 / (1 - load)));
  for (const estimate& each : done.estimates)
    CHECK((!each.awaited || *each.half_width <= 0.01 * *each.mean));
}

TEST_CASE("a tandem at load 0.5, run to 1%, is within 3% of theory") { check_tandem(0.5); }

TEST_CASE("so it is at every other load" * doctest::test_suite("long")) {
  for (const double load : {0.1, 0.2, 0.3, 0.4, 0.6, 0.7, 0.8, 0.9}) check_tandem(load);
}

TEST_CASE("four queues that share 20 arrivals each wait 0.1 and respond in 0.2" *
          doctest::skip(TRYST_SLOWDOWN > 1)) {
  model made;
  const nodes from = made.add("source", source{.interarrival = exponential(0.05)});
  const nodes queues = made.add("queue", 4, queue);
  made.link(from, queues);
  made.link(queues, made.add("sink", sink{}));
  const result done = run(made, to_precision(0.01, {"queue[2].mean_wait", "sink.mean_sojourn"}));
  CHECK(near(mean(done, "queue[2].mean_wait"), 0.1));
  CHECK(near(mean(done, "queue[2].mean_response") - mean(done, "queue[2].mean_wait"), 0.1));
  CHECK(near(mean(done, "sink.mean_sojourn"), 0.2));
}

TEST_CASE("time averages are estimated too, under processor sharing as well") {
  const result done = run(tandem(0.5, server{.service = 0.15, .discipline = discipline::shared}),
                          to_precision(0.04, {"first.mean_jobs", "first.utilization",
                                              "extra.utilization", "source.throughput"}));
  CHECK(done.status == status::finished);
  CHECK(near(mean(done, "first.mean_jobs"), 1, 0.08));
  CHECK(near(mean(done, "first.utilization"), 0.5));
  CHECK(near(mean(done, "extra.utilization"), 0.75));
  CHECK(near(mean(done, "source.throughput"), 5));
}

TEST_CASE("each class of a priority queue is estimated by itself") {
  const model_file file = parse(R"(
    nodes:
      high: {kind: source, class: high, interarrival: {dist: exponential, mean: 4}}
      low: {kind: source, class: low, interarrival: {dist: exponential, mean: 4}}
      desk: {kind: server, service: 1, discipline: priority, priorities: [high]}
    links: [high -> desk, low -> desk])");
  const result done = run(file.model, to_precision(0.02, {"desk.high.mean_wait"}));
  // Cobham (1954): the work in service, 1/4, over (1 - load above) (1 - load above and level).
  CHECK(near(mean(done, "desk.high.mean_wait"), 0.25 / 0.75));
  CHECK(near(mean(done, "desk.low.mean_wait"), 0.25 / 0.75 / 0.5, 0.05));
}

TEST_CASE("about 95% of the intervals hold the true mean" * doctest::test_suite("long")) {
  int held = 0;
  run_options options = to_precision(0.05, {"second.mean_wait"});
  for (options.seed = 1; options.seed <= 100; ++options.seed) {
    const estimate got = run(tandem(0.5), options).estimate_of("second.mean_wait");
    held += static_cast<int>(std::abs(*got.mean - 0.1) <= *got.half_width);
  }
  CHECK(held >= 91);
}

TEST_CASE("the answer does not depend on protocol, partition or cores") {
  run_options options = to_precision(0.2, {"first.utilization", "sink.mean_sojourn"});
  options.replications = 2;
  options.cores = 1;
  const result reference = run(tandem(0.3), options);
  options.processors = 2;
  options.cores = 4;
  for (const run_options& each : affordable(every_protocol(options))) {
    INFO(describe(each));
    CHECK(difference(run(tandem(0.3), each), reference) == "");
  }
}

/// Fails at time 3000, in one replication in four.
struct fragile {
  void on_start(node_context& context) {
    if (context.uniform() < 0.25) context.set_timer(3000);
  }
  void on_timer(node_context& /*context*/, std::uint64_t /*tag*/) {
    throw std::runtime_error("worn out");
  }
  void on_arrival(node_context& context, job arriving) { context.send(arriving); }
};

TEST_CASE("a lost replication is survived and disclosed") {
  const model made = tandem(0.5, custom(fragile{}));
  run_options options = sequentially({.until = 3001, .replications = 4});
  while (run(made, options).lost.size() != 1) ++options.seed;
  options.until.reset();
  options.precision = 0.01;
  const result done = run(made, options);
  CHECK(done.status == status::finished);
  REQUIRE(done.lost.size() == 1);
  CHECK(done.lost[0].error == "at time 3000, 'extra' failed in on_timer: worn out");
  CHECK(done.warnings.size() == 1);
  CHECK(near(mean(done, "sink.mean_sojourn"), 0.4));
}

TEST_CASE("with no survivor the run fails") {
  CHECK_THROWS_AS(run(tandem(2), {.until = 1000, .replications = 3, .max_jobs = 100}), run_error);
}

TEST_CASE("an overloaded model does not converge, however loose the precision") {
  for (const double load : {1.0, 1.1}) {
    const result done = run(tandem(load), to_precision(0.9, {"first.utilization"}));
    CHECK(done.status == status::not_converged);
    CHECK(done.why_not_converged.starts_with("'first' is overloaded"));
  }
}

TEST_CASE("a budget of time or of events ends the run, with the precision that was reached") {
  run_options options = to_precision(1e-5);
  options.until = 4000;
  const result timed = run(tandem(0.5), options);
  CHECK(timed.status == status::not_converged);
  CHECK(timed.end_time == 4000);
  CHECK(timed.estimate_of("sink.mean_sojourn").half_width > 0);
  options.until.reset();
  options.max_events = 200'000;
  const result counted = run(tandem(0.5), options);
  CHECK(counted.status == status::not_converged);
  CHECK(near(static_cast<double>(counted.events), 200'000));
}

TEST_CASE("a mean of 0 converges only to a tolerance, and a model that runs dry not at all") {
  const model_file steady = parse(
      "{nodes: {a: {kind: source, interarrival: 2}, b: {kind: server, service: 1}}, links: [a -> "
      "b]}");
  run_options options = to_precision(0.01, {"b.mean_wait"});
  options.max_events = 100'000;
  CHECK(run(steady.model, options).status == status::not_converged);
  options.tolerance = 0.001;
  CHECK(run(steady.model, options).status == status::finished);
  CHECK(run(load("tandem").model, to_precision(0.01))
            .why_not_converged.starts_with("the model ran out of jobs"));
}

TEST_CASE("the time between the last job and the next review is no part of any figure") {
  for (const std::uint64_t jobs : {500U, 10'500U, 80'000U, 83'886U}) {
    model made;
    const nodes from = made.add("source", source{.interarrival = exponential(1), .jobs = jobs});
    made.link(from, made.add("queue", server{.service = exponential(0.5)}));
    const result plain = run(made, sequentially({.replications = 4}));
    for (const char* protocol : {"sequential", "null-message", "time-warp", "auto"}) {
      INFO(jobs, " jobs under ", protocol);
      run_options options = to_precision(1e-4, {"queue.utilization", "queue.throughput"});
      options.protocol = protocol;
      const result dry = run(made, options);
      CHECK(dry.why_not_converged.starts_with("the model ran out of jobs"));
      CHECK(dry.end_time == plain.end_time);
      CHECK(dry.node("queue").utilization == plain.node("queue").utilization);
      CHECK(dry.node("queue").mean_jobs == plain.node("queue").mean_jobs);
      if (jobs < 10'000) continue;
      CHECK(near(mean(dry, "queue.utilization"), 0.5));
      CHECK(near(mean(dry, "queue.throughput"), 1));
    }
  }
}

TEST_CASE("replications that are stopped count only those that began") {
  monitor stopped;
  stopped.stop = true;
  const result done = run(tandem(0.5), sequentially({.until = 100, .replications = 20}), stopped);
  CHECK(done.status == status::interrupted);
  CHECK(done.options.replications == 1U);
  REQUIRE(!done.warnings.empty());
  CHECK(done.warnings.back().starts_with("only 1 of the 20 replications had begun"));
}

TEST_CASE("replications of fixed length give a t interval from their means") {
  const result one = run(tandem(0.5), sequentially({.until = 100}));
  const result two = run(tandem(0.5), sequentially({.until = 100, .replications = 2}));
  // The first replication is the plain run, so the second is as far from the mean the other way.
  const double apart = std::abs(*one.node("first").mean_wait - *two.node("first").mean_wait);
  CHECK(apart > 0);
  CHECK(near(*two.estimate_of("first.mean_wait").half_width, 12.706 * apart, 1e-4));
  CHECK(static_cast<double>(two.events) ==
        2 * (two.node("first").arrivals + two.node("second").arrivals + two.node("sink").arrivals));
  CHECK(!run(tandem(0.5), {.until = 100, .replications = 1})
             .estimate_of("first.mean_wait")
             .half_width);
  CHECK(difference(run(tandem(0.5), {.until = 100, .replications = 9, .cores = 1}),
                   run(tandem(0.5),
                       {.until = 100, .replications = 9, .processors = 2, .cores = 8})) == "");
}

TEST_CASE("the model's hash sees every setting, and not how it was written") {
  const auto hash = [](const std::string& keys) {
    return run(parse("{params: {x: 2}, nodes: {a: {kind: server, " + keys + "}}}").model)
        .model_hash;
  };
  CHECK(hash("service: {dist: exponential, mean: x}") ==
        hash("SERVICE: {rate: 0.5, dist: Exponential}"));
  CHECK(hash("service: {dist: sequence, values: [1, 2]}") !=
        hash("service: {dist: sequence, values: [2, 1]}"));
  CHECK(hash("service: 1, room: 3") != hash("service: 1, room: 4"));
}

}  // namespace
