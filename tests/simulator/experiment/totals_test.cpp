// The figures that span a job's way through the network, and `loss`.
#include <doctest/doctest.h>

#include <array>
#include <tryst/sim.hpp>
#include <utility>

#include "simulator/model/trial.hpp"
#include "simulator/support/random_network.hpp"
#include "simulator/support/ways.hpp"

namespace {

using namespace tryst::sim;
using namespace testing;
using trial::about;

node_result sink_of(const std::string& yaml) {
  return trial::simulate(yaml + "\nrun: {estimate: out.mean_total_wait}").node("out");
}

TEST_CASE("a job's totals are its waits and services at every node, and leave out the links") {
  // The second job waits 2 at `a`. Both are served for 3 and 2, and spend 10 on the link.
  const node_result out = sink_of(R"(
nodes:
  in: {kind: source, times: [0, 1]}
  a: {kind: server, service: 3}
  b: {kind: delay, service: 2}
  out: {kind: sink}
links: [in -> a, {path: a -> b, delay: 10}, b -> out])");
  CHECK(out.mean_total_wait == 1);
  CHECK(out.mean_total_service == 5);
  CHECK(out.mean_response == 16);
}

TEST_CASE("after a join they are those of the last copy") {
  // The jobs wait 0 and 4 at `slow`, and 0 and 1 at `quick`.
  const node_result out = sink_of(R"(
nodes:
  in: {kind: source, times: [0, 1], route: all}
  quick: {kind: server, service: 2}
  slow: {kind: server, service: 5}
  both: {kind: join}
  out: {kind: sink}
links: [in -> quick -> both, in -> slow -> both -> out])");
  CHECK(out.mean_total_wait == 2);
  CHECK(out.mean_total_service == 5);
}

TEST_CASE("a job that reneges has waited, and one that is blocked is still in service") {
  // The second job is served by 2, and blocked until 6. The third gives up after 3.
  const node_result out = sink_of(R"(
nodes:
  in: {kind: source, times: [0, 0, 0]}
  a: {kind: server, service: 1, patience: 3}
  b: {kind: server, service: 5, room: 1, when_full: block}
  out: {kind: sink}
links: [in -> a -> b -> out, {path: a -> out, takes: reneged}])");
  CHECK(*out.mean_total_wait == about((0 + 1 + 3) / 3.0));
  CHECK(*out.mean_total_service == about((6 + 10 + 0) / 3.0));
}

TEST_CASE("only the jobs that reach a sink count there, each in its own class") {
  const result done = trial::simulate(R"(
nodes:
  x: {kind: source, class: x, times: [0, 0]}
  y: {kind: source, class: y, times: [0, 0]}
  a: {kind: server, service_by_class: {x: 1, y: 4}, room: 3}
  out: {kind: sink}
links: [x -> a, y -> a -> out]
run: {estimate: out.y.MEAN_TOTAL_SERVICE})");
  CHECK(done.node("out").by_class.at(0).mean_total_wait == 0.5);
  CHECK(done.node("out").by_class.at(1).mean_total_wait == 2);
  CHECK(done.node("out").mean_total_service == 2);
  CHECK(done.node("a").loss == 0.25);
  CHECK(done.node("a").by_class.at(0).loss == 0);
  CHECK(done.node("a").by_class.at(1).loss == 0.5);
}

TEST_CASE("on random networks they change nothing else, and no protocol changes them") {
  std::uint64_t whole_lives = 0;
  for (std::uint64_t seed = 0; seed < network_count(120); ++seed) {
    const model_file file = any_random_network(seed);
    run_options options = sequentially(file.options);
    const result plain = run(file.model, options);
    const auto sink = std::ranges::find_if(
        plain.nodes, [](const node_result& each) { return each.is_sink && each.arrivals > 0; });
    if (sink == plain.nodes.end()) continue;
    INFO("seed ", seed);
    options.estimate = {sink->name + ".mean_total_wait"};
    const result reference = run(file.model, options);
    CHECK(difference(plain, reference) == "");
    const node_result& out = reference.node(sink->name);
    const double at_nodes = out.mean_total_wait.value() + out.mean_total_service.value();
    CHECK(at_nodes <= *out.mean_response * (1 + 1e-12));
    if (std::ranges::all_of(file.model.data().links,
                            [](const auto& each) { return each.delay == 0; })) {
      CHECK(at_nodes == about(*out.mean_response));
      ++whole_lives;
    }
    options.processors = 2;
    const std::vector<run_options> ways = affordable(every_live_protocol(options));
    INFO(describe(ways[seed % ways.size()]));
    CHECK(difference(reference, run(file.model, ways[seed % ways.size()])) == "");
  }
  CHECK(whole_lives > 0);
}

model through(const kind& own) {
  model made;
  const nodes from = made.add("in", source{.times = std::vector<double>{0, 1}});
  const nodes first = made.add("first", server{.service = 2});
  const nodes second = made.add("own", own);
  made.link(from, first);
  made.link(first, second);
  made.link(second, made.add("out", sink{}));
  return made;
}

template <class Payload>
struct stamping {
  void on_arrival(node_context& self, job arriving) {
    if (arriving.get<std::array<std::uint64_t, 4>>() != std::array<std::uint64_t, 4>{})
      throw std::runtime_error("the payload was not empty");
    arriving.set(Payload{7});
    self.send(arriving, 3);
  }
};

TEST_CASE("nodes of a user's own add to them, and keep a payload of up to 16 bytes") {
  const run_options options = sequentially({.estimate = {"out.mean_total_wait"}});
  const result held = run(through(custom(stamping<std::array<std::uint64_t, 2>>{})), options);
  CHECK(held.node("out").mean_total_wait == 0.5);
  CHECK(held.node("out").mean_total_service == 5);
  // The jobs come at 2 and 4, so the second waits 3 more.
  const kind washer = process([](process_context& self) {
    for (;;) {
      const job car = self.receive();
      self.hold(5);
      self.send(car);
    }
  });
  const result washed = run(through(washer), options);
  CHECK(washed.node("out").mean_total_wait == 2);
  CHECK(washed.node("out").mean_total_service == 7);

  const model large = through(custom(stamping<std::array<std::uint64_t, 3>>{}));
  CHECK(!run(large).node("out").mean_total_wait);
  CHECK_THROWS_WITH_AS(run(large, options), doctest::Contains("more than 16 bytes"), run_error);
}

struct dropping_every_other {
  bool drops = false;

  void on_arrival(node_context& self, job arriving) {
    std::exchange(drops, !drops) ? self.drop(arriving) : self.send(arriving);
  }
};

TEST_CASE("a node of a user's own has a loss when one is asked for") {
  const model made = through(custom(dropping_every_other{}));
  CHECK(run(made, sequentially({.estimate = {"own.loss"}})).node("own").loss == 0.5);
  CHECK(!run(made).node("own").loss);
}

TEST_CASE("recurrence refuses them, and auto does without it") {
  load_options flags{
      .run = {{"estimate", "sink.mean_total_wait"}, {"until", "200"}, {"protocol", "auto"}}};
  const model_file file = load("poisson-tandem", flags);
  CHECK(run(file.model, file.options).node("sink").mean_total_wait > 0);
  run_options options = file.options;
  options.protocol = "recurrence";
  CHECK_THROWS_WITH_AS(run(file.model, options), doctest::Contains("a job's totals"), model_error);
}

}  // namespace
