// A node keeps figures only for the classes that it sees, and gives them for all.
#include <algorithm>
#include <tryst/sim.hpp>

#include "trial.hpp"

namespace {

using namespace trial;
namespace sim = tryst::sim;

/// Source n makes n % 3 + 1 jobs of class n. None ever waits, and only class 7 is served slowly.
sim::model with_classes(int count) {
  sim::model made;
  const sim::nodes desk = made.add("desk", sim::server{.service = 1,
                                                       .service_by_class = {{"c7", 2}},
                                                       .discipline = sim::discipline::priority,
                                                       .priorities = {"c9"}});
  for (int n = 0; n < count; ++n) {
    const sim::source own{.interarrival = 3,
                          .start = 10.0 * n,
                          .jobs = n % 3 + 1,
                          .job_class = "c" + std::to_string(n)};
    made.link(made.add("in" + std::to_string(n), own), desk);
  }
  return made;
}

TEST_CASE("each of 600 classes has its own figures, and a source stores those of one") {
  for (const auto replications : {std::optional<std::uint32_t>(), std::optional(2U)}) {
    const sim::result run =
        sim::run(with_classes(600), {.replications = replications, .protocol = "sequential"});
    const std::vector<sim::figures>& desk = run.node("desk").by_class;
    REQUIRE(desk.size() == 600);
    for (std::size_t n = 0; n < desk.size(); ++n) {
      CHECK(desk[n].departures == static_cast<double>(n % 3 + 1));
      CHECK(desk[n].mean_response == (n == 7 ? 2 : 1));
    }
    const std::vector<sim::figures>& source = run.node("in5").by_class;
    CHECK(run.node("in5").classes_seen.seen().size() == 1);
    CHECK(source[5].departures == 3);
    CHECK(source[6].throughput == 0);
    CHECK(!source[6].mean_wait);
    CHECK(run.estimates.size() < 20 * 600);
  }
}

TEST_CASE("a class that only some replications see at a node counts as 0 in the others") {
  const auto run = simulate(R"(
nodes:
  one: {kind: source, times: [1], class: rare}
  other: {kind: source, times: [1]}
  side: {kind: sink, count: 8}
links: ["one -> side[*]", "other -> side[0]"]
run: {replications: 20, until: 2})");
  double rare = 0;
  for (const sim::node_result& side : std::span(run.nodes).subspan(2))
    rare += side.by_class[0].arrivals;
  CHECK(rare == about(1));
  CHECK(run.estimate_of("side[3].default.throughput").mean == 0);
}

}  // namespace
