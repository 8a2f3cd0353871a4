// Runs must end: when little is left to do, when asked to, and when something goes wrong.
#include <doctest/doctest.h>

#include <tryst/sim.hpp>

#include "simulator/support/random_network.hpp"
#include "simulator/support/ways.hpp"

namespace {

using namespace tryst::sim;
using namespace testing;

std::uint64_t overhead(const result& done) {
  return done.sync.null_messages + done.sync.requests + done.sync.windows + done.sync.deadlocks +
         done.sync.optimism.value_or(optimism_cost()).gvt_rounds;
}

void check_every_way(const model_file& file, std::uint64_t most_overhead, bool eager_too) {
  const result reference = run(file.model, sequentially(file.options));
  for (const run_options& protocol : every_live_protocol(file.options)) {
    if (!eager_too && protocol.protocol == "null-message" && protocol.nulls == null_rule::eager)
      continue;
    for (const run_options& options : every_placement(protocol)) {
      INFO(describe(options));
      const result got = run(file.model, options);
      CHECK(difference(got, reference) == "");
      CHECK(overhead(got) < most_overhead);
    }
  }
}

TEST_CASE("two exponential servers that feed each other with no delay finish on two processors") {
  check_every_way(parse(R"(
    nodes:
      a: {kind: server, jobs: 2, processor: 0, service: {dist: exponential, mean: 1}}
      b: {kind: server, processor: 1, service: {dist: exponential, mean: 1}}
    links: [a -> b -> a]
    run: {until: 50})"),
                  10'000, true);
}

model_file ring_with_one_tick_of_lookahead() {
  return parse(R"(
    nodes:
      source: {kind: source, interarrival: 1e6, jobs: 5}
      stop: {kind: merge, count: 4}
      sink: {kind: sink}
    links:
      - source -> stop[0]
      - {path: "stop[i] -> stop[(i + 1) % 4]", for: i in 0..3, delay: 1e-6}
      - stop[2] -> sink)");
}

TEST_CASE("a ring with a lookahead of one tick leaps over a million time units") {
  // Creeping would take 10^12 nulls for each job.
  check_every_way(ring_with_one_tick_of_lookahead(), 20'000, false);
}

TEST_CASE("a leap does not pass the jobs that a processor received just before it paused") {
  model_file file = ring_with_one_tick_of_lookahead();
  const result reference = run(file.model, sequentially(file.options));
  file.options.grain = grain::processor;
  file.options.processors = 4;
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    file.options.schedule = seed;
    const result got = run(file.model, file.options);
    CHECK(got.sync.leaps > 0);
    CHECK(difference(got, reference) == "");
  }
}

TEST_CASE("under no rule do nulls go on circling after the last job has left") {
  check_every_way(parse(R"(
    nodes:
      source: {kind: source, times: [1, 2, 3]}
      a: {kind: server, service: 0.5}
      b: {kind: server, service: 0.5}
      sink: {kind: sink}
    links: [source -> a -> b -> sink, b -> a]
    run: {until: 1e12})"),
                  100'000, true);
}

TEST_CASE("eager nulls creep round a cycle, by its lookahead at each hop") {
  const model_file file = parse(R"(
    nodes:
      source: {kind: source, times: [100]}
      stop: {kind: delay, count: 4, service: 1}
    links:
      - source -> stop[0]
      - {path: "stop[i] -> stop[(i + 1) % 4]", for: i in 0..3}
    run: {until: 101, nulls: eager})");
  const result done = run(file.model, file.options);
  CHECK(done.sync.null_messages >= 100);
  CHECK(done.events == 1);
}

/// Does something on its 500th job.
struct tripwire {
  std::function<void()> act;
  int seen = 0;

  void on_arrival(node_context& context, job arriving) {
    if (++seen == 500) act();
    context.send(arriving, 1);
  }
};

model ring_with(const std::function<void()>& act) {
  model ring;
  const nodes station = ring.add("station", 3, server{.service = exponential(1), .jobs = 4});
  const nodes wire = ring.add("wire", custom(tripwire{act}, {.lookahead = 1}));
  ring.link(station[0], station[1], {.delay = 1});
  ring.link(station[1], station[2], {.delay = 1});
  ring.link(station[2], wire);
  ring.link(wire, station[0]);
  return ring;
}

TEST_CASE("an interrupted run gives the figures of a whole run that ends at that time") {
  std::vector<run_options> ways = every_live_protocol({.until = 1e9});
  ways.push_back(sequentially({.until = 1e9}));
  for (run_options options : ways) {
    for (const std::uint32_t processors : {1U, 3U}) {
      options.processors = processors;
      INFO(describe(options));
      monitor watcher;
      const result cut = run(ring_with([&] { watcher.stop = true; }), options, watcher);
      REQUIRE(cut.status == status::interrupted);
      // On a machine that stalls for a second, the run gives up on a common time and says so.
      if (!cut.warnings.empty()) continue;
      CHECK(difference(cut, run(ring_with([] {}), sequentially({.until = cut.end_time}))) == "");
    }
  }
}

TEST_CASE("a request to stop is heard between short stretches, and at the start of a long one") {
  const model ring = ring_with([] {});
  for (const std::optional<double> interval : {std::optional(0.5), std::optional<double>()}) {
    const run_options whole{.until = 20'000, .interval = interval, .processors = 2};
    std::vector<run_options> ways = every_live_protocol(whole);
    ways.push_back(sequentially(whole));
    for (const run_options& options : ways) {
      INFO(describe(options));
      const detail::plan planned(ring.data(), options);
      monitor watcher;
      detail::simulation pieces(planned, watcher);
      pieces.advance(planned.net.time.to_ticks(10));
      watcher.stop = true;
      REQUIRE(pieces.advance(planned.net.until) == status::interrupted);
      const result cut = pieces.collect();
      CHECK(cut.end_time >= 10);
      CHECK(cut.end_time < 20'000);
      // Only whole intervals are given.
      if (interval) CHECK(cut.intervals.back() <= cut.end_time + 1e-6);
      if (!cut.warnings.empty()) continue;
      const result as_far = run(ring, sequentially({.until = cut.end_time}));
      CHECK(cut.digest == as_far.digest);
      CHECK(cut.nodes[0].utilization == as_far.nodes[0].utilization);
    }
  }
}

TEST_CASE("under window, a sparse source does not run so far ahead that a stop must wait") {
  monitor watcher;
  model made;
  const nodes rare = made.add("rare", source{.interarrival = 1000}, {.processor = 0});
  const nodes busy = made.add("busy", source{.interarrival = 1}, {.processor = 1});
  const nodes wire = made.add(
      "wire", custom(tripwire{[&] { watcher.stop = true; }}, {.lookahead = 1}), {.processor = 1});
  made.link(rare, wire);
  made.link(busy, wire);
  const result cut = run(made, {.until = 1e9, .protocol = "window", .processors = 2}, watcher);
  CHECK(cut.status == status::interrupted);
  // The stop comes at about time 500, and a few thousand of the rare jobs would take millions.
  CHECK(cut.end_time < 50'000);
}

TEST_CASE("a long link that holds a few more than max_jobs stops no protocol") {
  const model_file file = parse(R"(
    nodes:
      source: {kind: source, interarrival: 1}
      fork: {kind: fork, route: all}
      sink: {kind: sink}
    links: [source -> fork -> sink, {path: fork -> sink, delay: 3000}]
    run: {until: 8000, max_jobs: 1000, interval: 100})");
  const result reference = run(file.model, sequentially(file.options));
  for (const run_options& options : every_live_protocol(file.options)) {
    INFO(describe(options));
    CHECK(difference(run(file.model, options), reference) == "");
  }
}

TEST_CASE("intervals add no synchronization, or under Time Warp none where nothing happens") {
  model_file file = load("ring", {.run = {{"until", "300"}}});
  const sync_cost plain = run(file.model, file.options).sync;
  file.options.interval = 0.5;
  CHECK(run(file.model, file.options).sync.null_messages == plain.null_messages);

  const model_file idle = parse(R"(
    nodes:
      source: {kind: source, times: [300, 700]}
      queue: {kind: server, count: 8, service: 1}
    links: ["source -> queue[*]"]
    run: {until: 1000, interval: 1, processors: 2})");
  const result reference = run(idle.model, sequentially(idle.options));
  for (const run_options& options : every_live_protocol(idle.options)) {
    INFO(describe(options));
    const result got = run(idle.model, options);
    CHECK(difference(got, reference) == "");
    CHECK(overhead(got) < 200);
  }
}

TEST_CASE("an exception from a node ends the run on every processor") {
  for (run_options options : every_live_protocol({.until = 1e9, .processors = 3})) {
    INFO(describe(options));
    CHECK_THROWS_WITH_AS(run(ring_with([] { throw std::logic_error("mine"); }), options), "mine",
                         std::logic_error);
  }
}

}  // namespace
