// Nodes written as processes.
#include <doctest/doctest.h>

#include <numeric>
#include <random>
#include <tryst/sim.hpp>

#include "model/model_data.hpp"
#include "simulator/model/trial.hpp"
#include "simulator/nodes/process_models.hpp"
#include "simulator/support/random_network.hpp"

namespace {

using namespace tryst::sim;
using namespace testing;
using namespace testing::processes;
using trial::about;

// Times and figures, by hand.

TEST_CASE("a process serves the jobs that came while it held, first come first served") {
  // They are in service during 0-3, 3-6, 6-9 and 12-15.
  const model network = line({0, 1, 2, 12}, process_server(3, 3));
  CHECK(departures(network) == times{3, 6, 9, 15});
  const node_result p = run_alone(network).node("p");
  CHECK(p.kind == "process");
  CHECK(p.departures == 4);
  CHECK(*p.mean_wait == about((0 + 2 + 4 + 0) / 4.0));
  CHECK(*p.mean_response == about((3 + 5 + 7 + 3) / 4.0));
  CHECK(*p.mean_jobs == about(18 / 15.0));
  CHECK(*p.utilization == about(12 / 15.0));
  CHECK(p.max_queue == 2);
}

TEST_CASE(
    "a process's time-out comes before an arrival of the same tick, and an arrival cancels it") {
  std::vector<std::pair<double, bool>> seen;
  const auto listen = [&](process_context& self) {
    for (const double limit : {5.0, 0.0, 1.0, 4.0, 4.0, HUGE_VAL}) {
      const bool came = self.try_receive_for(limit).has_value();
      seen.emplace_back(self.now(), came);
    }
  };
  run_alone(line({5, 7, 100}, process(listen)));
  CHECK(seen ==
        decltype(seen){{5, false}, {5, false}, {5, true}, {7, true}, {11, false}, {100, true}});
}

TEST_CASE("a time-out that was cancelled does not make the run longer") {
  const auto once = [](process_context& self) { self.send(*self.try_receive_for(1000)); };
  for (const run_options& options : ways_for_processes())
    CHECK(run(line({2}, process(once)), options).end_time == 2);
}

TEST_CASE("a hold ends before the arrivals of its last tick, and one of 0 lets none in") {
  std::vector<std::size_t> waiting;
  const auto look = [&](process_context& self) {
    for (const double length : {2, 0, 1}) {
      self.hold(length);
      waiting.push_back(self.waiting());
    }
    CHECK(self.try_receive_for(0));
    waiting.push_back(self.waiting());
  };
  run_alone(line({1, 2, 2}, process(look)));
  CHECK(waiting == std::vector<std::size_t>{1, 1, 3, 2});
}

TEST_CASE("after a process has returned, jobs wait for ever and count as present") {
  const auto once = [](process_context& self) { self.send(self.receive()); };
  const node_result p = run_alone(line({1, 2, 6}, process(once)), {.until = 10}).node("p");
  CHECK(p.departures == 1);
  CHECK(p.inside == 2);
  CHECK(p.max_queue == 2);
  CHECK(*p.mean_jobs == about((8 + 4) / 10.0));
  CHECK(*p.utilization == 0);
}

TEST_CASE("a process is busy while any job that it has received has not left") {
  // The first two are there during 1-9 and 3-5, and the last from 12 until it is dropped at 13.
  const auto juggle = [](process_context& self) {
    const job first = self.receive();
    const job second = self.receive();
    self.send(first, 6);
    self.hold(2);
    self.absorb(second);
    const job third = self.receive();
    self.hold(1);
    self.drop(third);
  };
  const model network = line({1, 3, 12}, process(juggle));
  const node_result whole = run_alone(network, {.until = 20}).node("p");
  CHECK(*whole.utilization == about(9 / 20.0));
  CHECK(*whole.mean_jobs == about(11 / 20.0));
  CHECK(*whole.mean_response == about(5));
  CHECK(whole.dropped == 1);
  CHECK(*run_alone(network, {.until = 4}).node("p").utilization == about(3 / 4.0));
  CHECK(*run_alone(network, {.until = 10, .warmup = 4}).node("p").utilization == about(5 / 6.0));
}

TEST_CASE("a process may send many jobs without waiting, and they keep their order") {
  const auto burst = [](process_context& self) {
    for (int sent = 0; sent < 200; ++sent) self.send(self.create(), sent);
  };
  times expected(200);
  std::iota(expected.begin(), expected.end(), 0.0);
  CHECK(departures(line({1}, process(burst))) == expected);
}

TEST_CASE("each node of a process has its own copy of the function, in each run") {
  const auto slower = [length = 0](process_context& self) mutable {
    for (;;) {
      const job next = self.receive();
      self.hold(++length);
      self.send(next);
    }
  };
  model network;
  const nodes pair = network.add("p", 2, process(slower));
  network.link(network.add("in", source{.times = times{0, 10}}, {.route = routing::all}), pair[0]);
  network.link(pair[0], pair[1]);
  network.link(pair[1], network.add("out", sink{}));
  for (int again = 0; again < 2; ++again) CHECK(departures(network) == times{2, 14});
}

TEST_CASE("a process can make jobs of its own class, for ever") {
  const auto tick = [](process_context& self) {
    for (;; self.hold(3)) self.send(self.create());
  };
  model network;
  const nodes clock = network.add(
      "p", process(tick, {.name = "clock", .lookahead = 5, .endless = true, .job_class = "ticks"}));
  network.link(clock, network.add("out", sink{}));
  CHECK_THROWS_AS(run_alone(network), model_error);
  for (const run_options& options : ways_for_processes({.until = 10})) {
    const result got = run(network, options);
    CHECK(got.node("out").arrivals == 4);
    CHECK(got.node("p").kind == "clock");
    CHECK(got.classes == std::vector<std::string>{"ticks"});
  }
}

// Against theory.

TEST_CASE("an M/M/1 queue whose server is a process has the figures of the theory") {
  const node_result p = run_alone(mm1(0.5), {.until = 400'000, .warmup = 100}).node("p");
  CHECK(*p.utilization == about(0.5, 0.01));
  CHECK(*p.mean_jobs == about(1, 0.03));
  CHECK(*p.mean_wait == about(1, 0.04));
  CHECK(*p.mean_response == about(2, 0.03));
}

const estimate& estimate_of(const result& got, std::string_view name) {
  const auto found = std::ranges::find(got.estimates, name, &estimate::name);
  REQUIRE(found != got.estimates.end());
  return *found;
}

TEST_CASE("replications and precision estimate a process's figures, whatever runs them") {
  for (run_options options :
       {run_options{.until = 20'000, .replications = 8}, {.precision = 0.02}}) {
    const result reference = run_alone(mm1(0.5), options);
    CHECK(*estimate_of(reference, "p.mean_response").mean == about(2, 0.05));
    options.protocol = "auto";
    CHECK(difference(run(mm1(0.5), options), reference) == "");
  }
}

TEST_CASE("precision counts the time that a process spent on jobs that it then dropped") {
  const auto inspect = [](process_context& self) {
    for (const duration service = exponential(1);;) {
      const job next = self.receive();
      self.hold(self.draw(service));
      self.uniform() < 0.5 ? self.drop(next) : self.send(next);
    }
  };
  const result got = run_alone(line_from({.interarrival = exponential(2)}, process(inspect)),
                               {.precision = 0.02, .estimate = {"p.utilization", "p.mean_jobs"}});
  CHECK(*estimate_of(got, "p.utilization").mean == about(0.5, 0.05));
  CHECK(*estimate_of(got, "p.mean_jobs").mean == about(1, 0.05));
}

TEST_CASE("check claims no load and no exact answer for a process") {
  const check_result checked = check(mm1(0.5), {.until = 10});
  CHECK(!checked.nodes[1].load);
  CHECK(!checked.nodes[1].exact);
}

// One result.

/// Does all that a process can, at random and in whole units of time, so that ties abound. It
/// sends each job at the first moment that its promise allows.
kind erratic(double lookahead) {
  const auto body = [lookahead](process_context& self) {
    const auto below = [&](int limit) { return static_cast<int>(self.uniform() * limit); };
    std::vector<job> kept;
    double free_from = 0;
    const auto let_go = [&](const job& which) {
      const double early = std::max(free_from - self.now(), 0.0);
      if (below(2) == 0) return self.send(which, early + (below(4) == 3 ? 1 : 0));
      self.hold(early);
      self.send(which);
    };
    if (below(4) == 0) let_go(self.create());
    for (;;) {
      // Those that wait came no later than the last look at the queue.
      const std::size_t queued = self.waiting();
      const double looked = self.now();
      self.hold(below(3));
      for (std::size_t count = 0; count <= queued; ++count) {
        const std::optional<job> next =
            below(2) == 0 ? self.receive() : self.try_receive_for(below(4));
        if (next) {
          free_from = (count < queued ? looked : self.now()) + lookahead;
          below(12) == 0 ? self.drop(*next) : kept.push_back(*next);
        } else if (below(4) == 0) {
          let_go(self.create());
        }
        for (; !kept.empty() && below(5) > 0; kept.pop_back()) let_go(kept.back());
      }
    }
  };
  return process(body, {.lookahead = lookahead, .job_class = "a"});
}

/// Gives about half of the inner nodes the kind `make(number)`. Returns false if the model is then
/// wrong, as it is when a cycle has lost its lookahead.
template <class Make>
bool replace_nodes(model_file& file, std::uint64_t seed, Make make) {
  std::mt19937_64 random(seed);
  file.options.until = file.options.until.value_or(80);
  if (random() % 3 == 0) file.options.interval = 7;
  detail::node_list& all = file.model.data().nodes;
  for (detail::node_id id = 0; id < all.size(); ++id) {
    detail::node_entry each = all[id];
    const detail::profile& facts = each.facts();
    if (facts.takes_input && !facts.is_sink && !facts.takes_releases && random() % 2 == 0)
      each.what = &file.model.data().kinds.emplace_back(make(random() % 6)).base();
    all.set(id, each);
  }
  return message_of<model_error>([&] { run_alone(file.model, file.options); }).empty();
}

bool is_busy(std::uint64_t seed) { return seed % 8 == 0; }

model_file any_network(std::uint64_t seed) {
  return is_busy(seed) ? random_busy_network(seed) : random_network(5'000'000 + seed);
}

void place_at_random(run_options& options, std::mt19937_64& random) {
  options.processors = static_cast<std::uint32_t>(1 + random() % 4);
  options.host = random() % 2 == 0 ? host::thread : host::fibre;
  if (random() % 3 == 0) options.schedule = random() % 1000;
}

kind any_erratic(std::uint64_t number) { return erratic(static_cast<double>(number % 3)); }

TEST_CASE("networks with processes give the sequential result under every protocol and placement") {
  const std::uint64_t networks = network_count(150);
  std::uint64_t served = 0;
  for (std::uint64_t seed = 0; seed < networks; ++seed) {
    model_file file = any_network(seed);
    if (!replace_nodes(file, seed, any_erratic)) continue;
    const result reference = run_alone(file.model, file.options);
    for (const node_result& each : reference.nodes) {
      if (each.kind != "process") continue;
      served += static_cast<std::uint64_t>(each.departures);
      REQUIRE(each.utilization <= 1);
    }
    std::mt19937_64 random(seed);
    const std::vector<run_options> ways = without_rollback(every_live_protocol(file.options));
    for (run_options options : is_busy(seed) ? affordable(ways) : ways) {
      place_at_random(options, random);
      INFO("network ", seed, ": ", describe(options));
      const result got = run(file.model, options);
      REQUIRE(got.status == status::finished);
      REQUIRE(difference(got, reference) == "");
    }
  }
  CHECK(served > 20 * networks);
}

TEST_CASE("a process goes on under another protocol, on another thread, in each stretch") {
  for (std::uint64_t seed = 0; seed < network_count(100); ++seed) {
    model_file file = any_network(1000 + seed);
    if (!replace_nodes(file, seed, any_erratic)) continue;
    INFO("network ", seed);
    std::mt19937_64 random(seed);
    const std::vector<run_options> ways = ways_for_processes(file.options);
    const detail::plan first(file.model.data(), ways[0]);
    monitor unwatched;
    detail::simulation pieces(first, unwatched);
    for (detail::tick leg = 1; leg <= 5; ++leg) {
      run_options options = ways[random() % ways.size()];
      place_at_random(options, random);
      pieces.switch_to(detail::plan(file.model.data(), options).first, {});
      REQUIRE(pieces.advance(first.net.until * leg / 5) == status::finished);
    }
    REQUIRE(difference(pieces.collect(), run_alone(file.model, file.options)) == "");
  }
}

TEST_CASE("a process that serves has the digest and every figure of the built-in server") {
  const auto least = [](std::uint64_t number) { return static_cast<double>(number % 2); };
  const auto service = [&](std::uint64_t number) {
    return sequence({static_cast<double>(1 + number), least(number), 2});
  };
  std::uint64_t compared = 0;
  for (std::uint64_t seed = 0; seed < network_count(300); ++seed) {
    model_file built_in = any_network(seed);
    model_file processes = built_in;
    if (!replace_nodes(built_in, seed, [&](auto number) { return server{service(number)}; }))
      continue;
    INFO("network ", seed);
    REQUIRE(replace_nodes(processes, seed, [&](auto number) {
      return process_server(service(number), least(number));
    }));
    REQUIRE(difference(run_alone(processes.model, processes.options),
                       run_alone(built_in.model, built_in.options)) == "");
    ++compared;
  }
  CHECK(compared > network_count(300) / 2);
}

}  // namespace
