// Which models have a steady state.
#include "trial.hpp"

namespace {

using namespace trial;
using tryst::sim::status;

const load_options precisely{.run = {{"precision", "0.02"}}};

/// Two exponential servers in a loop, which a source fills.
std::string filled_loop(const std::string& source, const std::string& way = "in -> a",
                        const std::string& more = "") {
  return "nodes:\n  in: {kind: source, " + source + R"(}
  a: &queue {kind: server, service: {dist: exponential, mean: 1}}
  b: *queue
)" + more +
         "\nlinks: [" + way + ", a -> b -> a]";
}

std::string one_queue(const std::string& source, const std::string& server) {
  return "nodes:\n  in: {kind: source, " + source + "}\n  q: {kind: server, " + server +
         "}\nlinks: [in -> q]";
}

TEST_CASE("two jobs that a source puts into a loop of two servers keep each busy 2/3 of the time") {
  for (const char* source : {"interarrival: 1, jobs: 2", "steps: {from: [0], rate: [5]}, jobs: 2",
                             "interarrival: 1, jobs: 2, bursts: {active: 1, idle: 1}"}) {
    const auto run = simulate(filled_loop(source), precisely);
    CHECK(run.status == status::finished);
    CHECK(run.warnings.empty());
    CHECK(*run.node("a").utilization == about(2.0 / 3, 0.02));
    CHECK(*run.estimate_of("a.mean_response").mean == about(1.5, 0.02));
    CHECK(examine(filled_loop(source), precisely).warnings.empty());
  }
}

TEST_CASE("'check' solves a loop that a source fills as a closed network") {
  for (const char* source : {"interarrival: 1, jobs: 2", "times: [0, 5]"}) {
    const auto checked = examine(filled_loop(source), {.run = {{"until", "1"}}});
    REQUIRE(checked.theory == tryst::sim::theory::closed_product_form);
    CHECK(*checked.nodes[1].load == about(2.0 / 3));
    CHECK(checked.nodes[1].exact->mean_response == about(1.5));
  }
}

TEST_CASE("'precision' does not wait for a server that jobs pass only on their way to a loop") {
  const std::string yaml = filled_loop("interarrival: 1, jobs: 2", "in -> c -> a", "  c: *queue");
  CHECK(simulate(yaml, {.run = {{"precision", "0.02"}, {"max_events", "1e7"}}}).status ==
        status::finished);
}

TEST_CASE("a source that stops counts towards a load only if it lasts until the run ends") {
  const auto load_until = [](const char* end) {
    const std::string yaml = R"(
nodes:
  rush: {kind: source, interarrival: 1, jobs: 100}
  in: {kind: source, interarrival: 2}
  q: {kind: server, service: 1}
links: [rush -> q, in -> q])";
    return *examine(yaml, {.run = {{"until", end}}}).nodes[2].load;
  };
  CHECK(load_until("50") == about(1.5));
  CHECK(load_until("5000") == about(0.5));
}

TEST_CASE("a source that stops adds nothing to the load of a queue that another keeps feeding") {
  const std::string yaml = R"(
nodes:
  backlog: {kind: source, interarrival: 0.1, jobs: 20}
  in: {kind: source, interarrival: {dist: exponential, mean: 2}}
  q: {kind: server, service: {dist: exponential, mean: 1}}
links: [backlog -> q, in -> q])";
  CHECK(*examine(yaml, precisely).nodes[2].load == about(0.5));
  const auto run = simulate(yaml, precisely);
  CHECK(run.status == status::finished);
  CHECK(*run.estimate_of("q.mean_response").mean == about(2, 0.03));
}

TEST_CASE("a source that stops still overloads a queue that nothing else feeds") {
  CHECK(examine(one_queue("interarrival: 1, jobs: 1000", "service: 2")).warnings.at(0) ==
        saying{"'q' has a load of 2"});
}

TEST_CASE("a load of exactly 1 is stable if nothing is random") {
  for (const auto& [server, response] : {std::pair{"service: 1", 1.0},
                                         {"service: 3, servers: 3", 3.0},
                                         {"service: {dist: uniform, min: 1, max: 1}", 1.0}}) {
    const auto run = simulate(one_queue("interarrival: 1", server), precisely);
    CHECK(run.status == status::finished);
    CHECK(run.warnings.empty());
    CHECK(*run.estimate_of("q.mean_response").mean == about(response));
  }
}

TEST_CASE("a load above 1, or of 1 with anything random before the queue, is overload") {
  const auto warning = [](const std::string& yaml) {
    return examine(yaml, precisely).warnings.at(0);
  };
  const saying overload{"'q' has a load of 1"};
  CHECK(warning(one_queue("interarrival: 1", "service: 1.001")) == overload);
  CHECK(warning(one_queue("interarrival: 1", "service: {dist: erlang, k: 9, mean: 1}")) ==
        overload);
  CHECK(warning(one_queue("interarrival: {dist: exponential, mean: 1}", "service: 1")) == overload);
  CHECK(warning(one_queue("steps: {from: [0], rate: [1]}", "service: 1")) == overload);
  const auto halves = [](const std::string& route) {
    return "nodes:\n  in: {kind: source, interarrival: 1, route: " + route +
           "}\n  q: {kind: server, service: 2}\n  r: {kind: merge}\nlinks: [in -> q, in -> r]";
  };
  CHECK(warning(halves("random")) == overload);
  CHECK(examine(halves("alternate"), precisely).warnings.empty());
}

TEST_CASE("a setting that is out of range is refused with its bound") {
  const auto refused = [](const std::string& source, const std::string& server = "service: 1") {
    return refusal(one_queue(source, server), precisely);
  };
  CHECK(refused("steps: {from: [0], rate: [2e5]}") == saying{"can be at most 100000"});
  CHECK(refused("steps: {from: [1e13], rate: [1]}") == saying{"at 2.31e+12"});
  CHECK(refused("interarrival: 1e-9") == saying{"at least 1e-06"});
  CHECK(refused("interarrival: 1e7, bursts: {active: 1, idle: 1}") == saying{"longer than 10"});
  CHECK(refused("interarrival: 1", "service: 1, servers: 2^32") == saying{"at most 4294967295"});
}

}  // namespace
