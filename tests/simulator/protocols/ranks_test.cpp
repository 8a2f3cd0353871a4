// The protocols over several ranks, with threads in the place of MPI so that sanitizers see all.
#include <doctest/doctest.h>

#include <atomic>
#include <random>
#include <thread>
#include <tryst/sim.hpp>

#include "simulator/support/random_network.hpp"
#include "simulator/support/thread_cluster.hpp"
#include "simulator/support/ways.hpp"
#include "transport/gateway.hpp"

namespace {

using namespace tryst::sim;
using namespace testing;

result run_on(std::uint32_t ranks, const model& network, const run_options& options) {
  return on_ranks(ranks, [&](monitor& watcher) { return run(network, options, watcher); });
}

TEST_CASE("over 2 to 7 ranks, every protocol that finishes gives the sequential result") {
  for (std::uint64_t seed = 0; seed < network_count(150); ++seed) {
    const model_file file = any_random_network(3'000'000 + seed);
    std::mt19937_64 random(seed);
    const std::vector<run_options> ways = every_protocol(file.options);
    run_options options = ways[seed % ways.size()];
    options.processors = static_cast<std::uint32_t>(1 + random() % 2);
    if (random() % 4 == 0) options.capacity = static_cast<std::uint32_t>(random() % 3);
    INFO("network ", seed, ": ", describe(options));
    const auto ranks = static_cast<std::uint32_t>(2 + random() % (seed % 4 == 0 ? 6 : 3));
    const result got = run_on(ranks, file.model, options);
    if (got.status == status::finished) {
      REQUIRE(difference(got, run(file.model, sequentially(file.options))) == "");
    } else {
      REQUIRE((options.protocol == "basic" || options.capacity != auto_capacity));
    }
  }
}

TEST_CASE("a rendezvous between ranks gives the published nulls and the same deadlock") {
  for (const std::uint32_t ranks : {2U, 6U}) {
    const model_file finishing = load("fork-merge");
    CHECK(run_on(ranks, finishing.model, finishing.options).sync.links.back().null_messages == 22);
    std::string cycle;
    for (const auto& step :
         run_on(ranks, load("four-servers").model, {.protocol = "basic", .capacity = 0}).deadlock) {
      cycle += step.process + (step.to_output ? ">" : "<");
    }
    CHECK(cycle == "p4<p3<p1>p2>");
  }
}

TEST_CASE("a protocol that leaves ranks idle says so") {
  const model tandem = load("tandem").model;
  for (const std::optional<std::uint32_t> ranks : {std::optional(2U), std::optional<unsigned>()}) {
    const result done = run_on(2, tandem, {.protocol = "sequential", .ranks = ranks});
    REQUIRE(done.warnings.size() == 1);
    CHECK(done.warnings[0].find("runs on one rank, and not on 2") != std::string::npos);
  }
  CHECK(run_on(2, tandem, {.protocol = "sequential", .ranks = 1}).warnings.empty());
  CHECK(run_on(2, tandem, {.replications = 2, .protocol = "sequential"}).warnings.empty());
}

struct failing_node {
  std::function<void()> act;
  int seen = 0;

  void on_arrival(node_context& context, job arriving) {
    if (++seen == 100) act();
    context.send(arriving, 1);
  }
};

model loop_with(const std::function<void()>& act) {
  model made;
  const nodes queue =
      made.add("queue", server{.service = exponential(1), .jobs = 4}, {.processor = 0});
  const nodes wire =
      made.add("wire", custom(failing_node{act}, {.lookahead = 1}), {.processor = 1});
  made.link(queue, wire);
  made.link(wire, queue);

  made.link(made.add("spare", source{.interarrival = 1, .jobs = 1}, {.processor = 2}), queue);
  return made;
}

TEST_CASE("an error on one rank ends the run on all, with its message") {
  for (const run_options& options : every_live_protocol({.until = 1e9})) {
    INFO(describe(options));
    CHECK_THROWS_WITH_AS(run_on(3, loop_with([] { throw std::logic_error("mine"); }), options),
                         "mine", run_error);
  }
}

TEST_CASE("a rank that fails alone between collective calls does not leave the others waiting") {
  const auto failing_on = [](std::uint32_t first, std::uint32_t last) {
    on_ranks(3, [&](monitor& watcher) {
      detail::cluster& ranks = *watcher.world;
      detail::as_one_group(ranks, [&] {
        if (ranks.rank >= first && ranks.rank <= last) throw std::length_error("no room");
        detail::total(ranks, 1);
      });
      return result{};
    });
  };
  CHECK_THROWS_WITH(failing_on(0, 2), "no room");
  CHECK_THROWS_WITH(failing_on(1, 1), "abandoned: no room");
}

TEST_CASE("a rank that hears of a failure before it has begun gives up too") {
  std::atomic<bool> has_failed = false;
  std::atomic<int> recoveries = 0;
  const auto on_each = [&](monitor& own) {
    const bool is_late = own.world->rank == 0;
    if (is_late) {
      while (!has_failed) std::this_thread::yield();
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
    }
    const auto work = [&] {
      if (is_late) tryst::channel<int>().receive();
      has_failed = true;
      throw std::logic_error("mine");
    };
    detail::gateway joined(*own.world, false);
    tryst::run([&] {
      joined.run(
          work, [&] { return ++recoveries, false; }, nullptr);
    });
    return result{};
  };
  CHECK_THROWS_WITH_AS(on_ranks(2, on_each), "mine", run_error);
  CHECK(recoveries == 0);
}

TEST_CASE("a request to stop on one rank stops all at one time") {
  for (const run_options& options : every_live_protocol({.until = 1e9})) {
    INFO(describe(options));
    const result cut = on_ranks(
        3, [&](monitor& own) { return run(loop_with([&] { own.stop = true; }), options, own); });
    REQUIRE(cut.status == status::interrupted);
    if (cut.warnings.empty())
      CHECK(difference(cut, run(loop_with([] {}), sequentially({.until = cut.end_time}))) == "");
  }
}

TEST_CASE("replications give one answer, whether each takes one rank or several") {
  const model tandem = load("poisson-tandem").model;
  for (const run_options& wanted : {run_options{.until = 200, .replications = 5},
                                    run_options{.replications = 3, .precision = 0.3}}) {
    const result reference = run(tandem, sequentially(wanted));
    for (const std::uint32_t span : {1U, 2U}) {
      run_options options = wanted;
      options.protocol = "window";
      options.ranks = span;
      CHECK(difference(run_on(span == 1 ? 2 : 5, tandem, options), reference) == "");
    }
  }
}

}  // namespace
