// What `check` works out without a run. theory_test.py holds its exact answers to the formulas.
#include <algorithm>

#include "trial.hpp"

namespace {

using namespace trial;
using tryst::sim::check_result;
using tryst::sim::theory;

const tryst::sim::node_check& node(const check_result& checked, std::string_view name) {
  const auto found = std::find_if(checked.nodes.begin(), checked.nodes.end(),
                                  [&](const auto& each) { return each.name == name; });
  REQUIRE(found != checked.nodes.end());
  return *found;
}

const std::string poisson =
    "nodes:\n  in: {kind: source, interarrival: {dist: exponential, rate: 1}}\n";
const std::string until = "\nrun: {until: 10}";

TEST_CASE("feedback of three jobs in four makes a server's rate four times the source's") {
  const auto checked = examine(poisson + R"(
  q: {kind: server, servers: 2, service: 0.25}
  out: {kind: sink}
  spare: {kind: server, service: 1}
links: [in -> q, {path: q -> q, weight: 3}, q -> out, {path: q -> spare, weight: 0}])" +
                               until);
  CHECK(*node(checked, "q").rate == about(4));
  CHECK(*node(checked, "q").load == about(0.5));
  CHECK(*node(checked, "out").rate == about(1));
  CHECK(node(checked, "out").reachable);
  CHECK(!node(checked, "spare").reachable);
  REQUIRE(checked.routes.size() == 3);
  CHECK(checked.routes[0].probability == 0.75);
  CHECK(checked.routes[1].probability == 0.25);
}

TEST_CASE("the traffic equations are solved even where almost every job goes round again") {
  for (const double laps : {1e2, 1e3, 1e5}) {
    const auto checked = examine(poisson + R"(
  q: {kind: delay, service: 1}
  out: {kind: sink}
links: [in -> q, {path: q -> q, weight: laps - 1}, q -> out]
params: {laps: 1})" + until,
                                 {.params = {{"laps", std::to_string(laps)}}});
    CHECK(node(checked, "q").rate.value_or(0) == about(laps, 1e-5));
  }
}

TEST_CASE("'route: all' over one link to a group gets a warning, since it makes one copy") {
  const auto checked = examine(
      "nodes: {f: {kind: fork, route: all}, out: {kind: sink, count: 3}}\nlinks: ['f -> out[*]']");
  CHECK(checked.warnings.at(0) ==
        saying{"'route: all' has no effect at 'f', since out[*] is one link"});
}

TEST_CASE("a server that no link leaves gets a warning if the model has a sink") {
  const auto checked = examine(poisson + R"(
  lab: {kind: server, service: 0.1}
  home: {kind: sink}
links: [in -> lab, in -> home])" +
                               until);
  CHECK(checked.warnings.at(0) == saying{"no link leaves 'lab'"});
}

TEST_CASE("an overloaded server passes on no more than it can serve") {
  const auto checked = examine(poisson + R"(
  first: {kind: server, service: 4}
  second: {kind: server, service: 2}
links: [in -> first -> second])" +
                               until);
  CHECK(*node(checked, "first").load == about(4));
  CHECK(*node(checked, "second").load == about(0.5));
  CHECK(checked.warnings.size() == 1);
}

TEST_CASE("a load is that of the mix of classes that comes") {
  for (const double quick : {0.0, 0.125}) {
    const auto checked = examine(poisson + R"(
  rare: {kind: source, class: long, interarrival: 10}
  q: {kind: server, service: quick, service_by_class: {long: 5}}
links: [in -> q, rare -> q]
params: {quick: 0})" + until,
                                 {.params = {{"quick", std::to_string(quick)}}});
    CHECK(*node(checked, "q").load == about(quick + 0.5));
  }
}

TEST_CASE("a join's rate is that of whole jobs, by whatever links their copies come") {
  const std::string nodes = poisson + R"(
  split: {kind: fork, route: all}
  via: {kind: merge, count: 3}
  both: {kind: join}
  q: {kind: server, service: 0.5}
links:
  - in -> split
  - both -> q
)";
  for (const char* branches : {R"(  - {path: "split -> via[i] -> both", for: i in 0..2})",
                               R"(  - {path: "split -> via[0]", for: i in 0..2}
  - via[0] -> both)",
                               R"(  - {path: "split -> via[*]", for: i in 0..1}
  - via[*] -> both)"}) {
    CHECK(*node(examine(nodes + branches + until), "q").load == about(0.5));
  }
}

TEST_CASE("a cycle's lookahead is the least time that a lap can take") {
  const auto checked = examine(R"(
nodes:
  a: {kind: server, service: {dist: uniform, min: 2, max: 9}}
  b: {kind: delay, service: {dist: sequence, values: [7, 3], shift: 1}}
  c: {kind: fork}
links: [a -> b, {path: b -> a, delay: 0.5}, b -> c -> b])");
  REQUIRE(checked.cycles.size() == 2);
  CHECK(checked.cycles[0].nodes == std::vector<std::string>{"b", "c"});
  CHECK(checked.cycles[0].lookahead == 4);
  CHECK(checked.cycles[1].nodes == std::vector<std::string>{"a", "b"});
  CHECK(checked.cycles[1].lookahead == 6.5);
}

TEST_CASE("branches that part and meet again are a pair that fixed buffers may deadlock") {
  const auto pairs = [](const char* name) {
    return check(tryst::sim::load(name).model).fork_merge_pairs;
  };
  const auto found = pairs("four-servers");
  REQUIRE(found.size() == 1);
  CHECK(found[0].fork == "p1");
  CHECK(found[0].merge == "p4");
  CHECK(pairs("tandem").empty());
}

TEST_CASE("there is no exact answer where the theory does not hold, and the reason is given") {
  const auto why_not = [](const std::string& keys, const std::string& links = "in -> q") {
    const auto checked = examine(poisson + "  q: {" + keys + "}\nlinks: [" + links + "]" + until);
    CHECK((checked.theory == theory::none) == !checked.why_not_exact.empty());
    return checked.why_not_exact;
  };
  const std::string server = "kind: server, service: {dist: exponential, mean: ";
  CHECK(why_not(server + "0.5}").empty());
  CHECK(why_not("kind: server, service: 0.5, discipline: shared").empty());
  CHECK(why_not("kind: delay, service: 5").empty());
  CHECK(why_not(server + "1}") == "'q' is overloaded");
  CHECK(why_not(server + "0.5}, room: 5") == "'q' has finite room");
  CHECK(why_not(server + "0.5, shift: 0.1}") == "'q' does not have one exponential service time");
  CHECK(why_not("kind: source, interarrival: 1", "") == "'q' is not a Poisson source");
  CHECK(why_not(server + "0.5}, jobs: 1", "q -> q") == "it is partly open and partly closed");
}

TEST_CASE("a closed network has no exact answer if some jobs may leave, or none is ever late") {
  CHECK(examine(R"(
nodes:
  q: {kind: server, jobs: 1, service: &random {dist: exponential, mean: 1}}
  leaving: {kind: server, jobs: 5, service: *random}
links: [q -> q])" +
                until)
            .why_not_exact == "it is partly open and partly closed");
  // Two jobs that start together stay together, where the product form has them drift apart.
  CHECK(examine(R"(
nodes: {q: {kind: server, jobs: 2, service: 1, discipline: shared}, rest: {kind: delay, service: 1}}
links: [q -> rest -> q])" +
                until)
            .why_not_exact == "none of its service times is random");
}

}  // namespace
