// The central promise, on random networks.
#include <doctest/doctest.h>

#include <random>
#include <tryst/sim/run.hpp>

#include "simulator/support/random_network.hpp"
#include "simulator/support/restore.hpp"
#include "simulator/support/ways.hpp"

namespace {

using namespace tryst::sim;
using namespace testing;

void vary_placement(run_options& options, std::mt19937_64& random) {
  options.processors = static_cast<std::uint32_t>(1 + random() % 4);
  options.host = random() % 2 == 0 ? host::thread : host::fibre;
  if (random() % 3 == 0) options.schedule = random() % 1000;
  if (random() % 2 == 0) options.optimism = static_cast<double>(random() % 50);
  if (random() % 2 == 0) options.save_every = 1 + random() % 6;
  if (random() % 8 == 0) options.memory_limit = 0.01;
  // With about a processor for each node, most of them are idle, and pause for the controller.
  if (options.host == host::fibre && random() % 3 == 0)
    options.processors = static_cast<std::uint32_t>(5 + random() % 16);
}

TEST_CASE("every protocol that finishes gives the sequential digest and figures") {
  std::uint64_t deadlocks = 0;
  std::uint64_t recoveries = 0;
  std::uint64_t events = 0;
  const std::uint64_t networks = network_count(300);
  for (std::uint64_t seed = 0; seed < networks; ++seed) {
    const model_file file = any_random_network(seed);
    const result reference = run(file.model, sequentially(file.options));
    events += reference.events;
    std::mt19937_64 random(seed);
    for (run_options options : every_protocol(file.options)) {
      vary_placement(options, random);
      if (random() % 3 == 0) options.capacity = static_cast<std::uint32_t>(random() % 3);
      INFO("network ", seed, ": ", describe(options));
      const result got = run(file.model, options);
      recoveries += got.sync.deadlocks;
      if (got.status == status::finished) {
        REQUIRE(difference(got, reference) == "");
        continue;
      }
      ++deadlocks;
      REQUIRE(got.status == status::deadlock);
      REQUIRE((options.protocol == "basic" || options.capacity != auto_capacity));
      for (std::size_t step = 0; step < got.deadlock.size(); ++step) {
        REQUIRE(got.deadlock[step].on == got.deadlock[(step + 1) % got.deadlock.size()].process);
      }
    }
  }
  // The networks must be hard enough to prove something.
  CHECK(events > 50 * networks);
  CHECK(deadlocks > networks / 4);
  CHECK(recoveries > networks);
}

TEST_CASE("a run saved under one protocol and placement goes on under another") {
  for (std::uint64_t seed = 0; seed < network_count(300); ++seed) {
    model_file file = any_random_network(4'000'000 + seed);
    file.options.until = file.options.until.value_or(50);
    std::mt19937_64 random(seed);
    std::vector<run_options> ways = every_live_protocol(file.options);
    ways.push_back(sequentially(file.options));
    INFO("network ", seed);
    std::string saved;
    detail::tick time = 0;
    for (int leg = 1; leg <= 3; ++leg) {
      run_options options = ways[random() % ways.size()];
      vary_placement(options, random);
      INFO(describe(options));
      const detail::plan planned(file.model.data(), options);
      monitor unwatched;
      detail::simulation part(planned, unwatched);
      if (leg > 1) testing::restore(part.state, time, saved);
      time = leg == 3 ? planned.net.until : planned.net.until * leg / 5;
      REQUIRE(part.advance(time) == status::finished);
      saved = detail::state_saver(part.state).next(std::string::npos);
      if (leg == 3)
        REQUIRE(difference(part.collect(), run(file.model, sequentially(file.options))) == "");
    }
  }
}

TEST_CASE("a run in several stretches gives the result of a run in one") {
  for (std::uint64_t seed = 0; seed < network_count(300); ++seed) {
    model_file file = any_random_network(1'000'000 + seed);
    file.options.until = file.options.until.value_or(50);
    std::mt19937_64 random(seed);
    std::vector<run_options> ways = every_live_protocol(file.options);
    ways.push_back(sequentially(file.options));
    run_options options = ways[seed % ways.size()];
    vary_placement(options, random);
    INFO("network ", seed, ": ", describe(options));
    const detail::plan planned(file.model.data(), options);
    monitor unwatched;
    detail::simulation pieces(planned, unwatched);
    for (detail::tick end = 0; end < planned.net.until;) {
      end = std::min(
          planned.net.until,
          end + 1 +
              static_cast<detail::tick>(random() % static_cast<std::uint64_t>(planned.net.until)) /
                  2);
      REQUIRE(pieces.advance(end) == status::finished);
    }
    REQUIRE(difference(pieces.collect(), run(file.model, sequentially(file.options))) == "");
  }
}

}  // namespace
