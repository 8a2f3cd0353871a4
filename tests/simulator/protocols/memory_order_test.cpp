// Taking safe events in the order that suits memory must not change a result.
#include <doctest/doctest.h>

#include <random>
#include <tryst/sim.hpp>

#include "engine/cells.hpp"
#include "simulator/support/random_network.hpp"
#include "simulator/support/tiny_passes.hpp"
#include "simulator/support/ways.hpp"

namespace {

using namespace tryst::sim;
using namespace testing;

detail::cell_map cells_of(const model_file& file, std::size_t most_nodes_in_cell) {
  const detail::network net(file.model.data(), file.options);
  return {net, {1, std::vector<std::uint32_t>(net.size())}, most_nodes_in_cell};
}

std::vector<std::uint32_t> numbers_in(const detail::cell_map& cells) {
  std::vector<std::uint32_t> numbers;
  for (const detail::cell_map::place& each : std::span(cells.places.data(), cells.places.size()))
    numbers.push_back(each.cell);
  return numbers;
}

TEST_CASE("the window is the longest whose cells are small, and cells come in the order of flow") {
  // Three cycles, each inside the next. Their longest hops take 2, 10 and 100.
  const model_file file = parse(R"(
    nodes:
      d: {kind: merge}
      c: {kind: merge}
      b: {kind: merge}
      a: {kind: delay, service: 0, jobs: 1}
    links:
      - a -> b -> c -> d
      - {path: b -> a, delay: 2}
      - {path: c -> a, delay: 10}
      - {path: d -> a, delay: 100}
    run: {until: 1, resolution: 1})");
  CHECK(cells_of(file, 1).window == 2);
  CHECK(numbers_in(cells_of(file, 1)) == std::vector<std::uint32_t>{3, 2, 1, 0});
  CHECK(cells_of(file, 2).window == 10);
  CHECK(numbers_in(cells_of(file, 2)) == std::vector<std::uint32_t>{2, 1, 0, 0});
  CHECK(cells_of(file, 3).window == 100);
  CHECK(cells_of(file, 4).cells == std::vector<std::uint32_t>{1});
}

TEST_CASE("a service time is no lookahead at a node whose jobs leave at its timers") {
  const auto window_with = [](const char* servers) {
    return cells_of(parse(R"(
      params: {servers: 1}
      nodes: {q: {kind: server, count: 2, servers: servers, service: 5, jobs: 1}}
      links: [{path: "q[0] -> q[1] -> q[0]", delay: 2}]
      run: {until: 1, resolution: 1})",
                          "model", {.params = {{"servers", servers}}}),
                    1)
        .window;
  };
  CHECK(window_with("1") == 7);
  CHECK(window_with("2") == 2);
}

/// Notes the times at which jobs come to any node of its kind.
struct clock_watcher {
  std::vector<double>* times;

  void on_arrival(node_context& context, job arriving) const {
    times->push_back(context.now());
    context.send(arriving, 1 + context.uniform());
  }
};

TEST_CASE("sequential keeps to the order of time in a large model, and window does not") {
  std::vector<double> times;
  model made;
  const nodes start = made.add("start", 100, delay{exponential(1), 8});
  const nodes watched = made.add("watched", 100, custom(clock_watcher{&times}, {.lookahead = 1}));
  made.link(start, watched);
  made.link(watched, start, {.delay = 1});
  const result reference = run(made, sequentially({.until = 20}));
  CHECK(std::is_sorted(times.begin(), times.end()));
  for (const char* protocol : {"window", "null-message", "auto"}) {
    times.clear();
    const result got = run(made, {.until = 20, .protocol = protocol, .grain = grain::processor});
    CHECK(!std::is_sorted(times.begin(), times.end()));
    CHECK(difference(got, reference) == "");
  }
}

std::vector<run_options> at_processor_grain(const run_options& options) {
  std::vector<run_options> ways = every_live_protocol(options);
  std::erase_if(ways, [](const run_options& each) { return each.grain != grain::processor; });
  return ways;
}

TEST_CASE("small networks in tiny blocks and passes give the sequential result") {
  for (std::uint64_t seed = 0; seed < network_count(400); ++seed) {
    model_file file =
        seed % 4 == 0 ? random_busy_network(seed) : any_random_network(5'000'000 + seed);
    std::mt19937_64 random(seed);
    if (file.options.until && random() % 4 == 0)
      file.options.interval = static_cast<double>(1 + random() % 9);
    const result reference = run(file.model, sequentially(file.options));
    for (run_options options : at_processor_grain(file.options)) {
      if (options.protocol == "time-warp") continue;
      options.processors = static_cast<std::uint32_t>(1 + random() % 3);
      options.host = random() % 2 == 0 ? host::thread : host::fibre;
      INFO("network ", seed, ": ", describe(options));
      const result got = run_in_tiny_passes(file.model, options, random);
      REQUIRE(got.status == status::finished);
      REQUIRE(difference(got, reference) == "");
    }
  }
}

TEST_CASE("large networks give one result, whether their draws are buffered or made across nodes") {
  std::uint64_t events = 0;
  const std::uint64_t networks = network_count(36);
  for (std::uint64_t seed = 0; seed < networks; ++seed) {
    const model_file file = random_large_network(seed, seed % 6 == 0 ? 1500 : 100);
    const bool is_small = seed % 6 != 0;
    const result reference = run(file.model, sequentially(file.options));
    events += reference.events;
    std::vector<run_options> ways = at_processor_grain(file.options);
    std::mt19937_64 random(seed);
    std::shuffle(ways.begin(), ways.end(), random);
    ways.resize(is_small ? 4 : 2);
    for (run_options& options : ways)
      options.processors = static_cast<std::uint32_t>(1 + random() % 3);
    // Shared by so many, a large network has a buffer for each node.
    ways.emplace_back(file.options).protocol = "window";
    ways.back().processors = is_small ? 1 : 8;
    ways.back().host = host::fibre;
    for (const run_options& options : ways) {
      INFO("network ", seed, ": ", describe(options));
      REQUIRE(difference(run(file.model, options), reference) == "");
    }
  }
  CHECK(events > 3000 * networks);
}

TEST_CASE("a rush at many sources after a quiet time is not taken for too many jobs") {
  // At most 200 jobs are ever between nodes, but the sink's turn comes after those of all the rest.
  const model_file file = parse(R"(
    nodes:
      slow: {kind: source, interarrival: 1}
      rush: {kind: source, count: 200, start: 1000, interarrival: 0.001, jobs: 2000}
      sink: {kind: sink}
    links: [slow -> sink, "rush[*] -> sink"]
    run: {until: 1010, max_jobs: 1000, protocol: window})");
  CHECK(run(file.model, file.options).node("sink").arrivals == 200 * 2000 + 1009);
}

TEST_CASE("too many jobs within one pass are an error that gives their time") {
  // Each fork doubles the one job, in no time.
  const model_file file = parse(R"(
    nodes:
      idle: {kind: source, count: 70, times: [99]}
      in: {kind: source, times: [1]}
      fork: {kind: fork, count: 21, route: all}
    links:
      - in -> fork[0]
      - {path: "fork[i] -> fork[i + 1]", for: [i in 0..19, twice in 0..1]}
    run: {until: 100, max_jobs: 1000, protocol: window})");
  CHECK_THROWS_WITH(run(file.model, file.options),
                    doctest::Contains("at time 1 the network holds"));
}

TEST_CASE("workers that run thousands of nodes at once do not share their buffers of draws") {
  const model_file file = parse(R"(
    nodes:
      in: {kind: source, count: 5120, interarrival: {dist: exponential, mean: 1}}
      out: {kind: sink, count: 2}
    links: ["in[*] -> out[0]", "in[*] -> out[1]"]
    run: {until: 8, protocol: recurrence, processors: 2, batch: 10000})");
  CHECK(difference(run(file.model, file.options), run(file.model, sequentially(file.options))) ==
        "");
}

TEST_CASE("a run that is stopped in the middle of a pass has the figures of one that ends there") {
  for (const char* protocol : {"window", "null-message", "time-warp"}) {
    for (const std::uint32_t processors : {1U, 2U}) {
      model_file file = load("phold", {.params = {{"n", "4000"}}, .run = {{"until", "1000"}}});
      monitor watcher;
      struct stopper {
        std::atomic<bool>* stop;
        void on_start(node_context& context) const { context.set_timer(1.25); }
        void on_timer(node_context& /*context*/, std::uint64_t /*tag*/) const { *stop = true; }
        static void on_arrival(node_context& context, job arriving) { context.absorb(arriving); }
      };
      file.model.add("stopper", custom(stopper{&watcher.stop}));
      file.options.protocol = protocol;
      file.options.processors = processors;
      const result stopped = run(file.model, file.options, watcher);
      INFO(protocol, " on ", processors);
      REQUIRE(stopped.status == status::interrupted);
      file.options.until = stopped.end_time;
      CHECK(difference(stopped, run(file.model, sequentially(file.options))) == "");
    }
  }
}

}  // namespace
