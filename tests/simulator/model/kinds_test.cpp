// Each built-in kind, on cases small enough to work out by hand.
#include "trial.hpp"

namespace {

using namespace trial;

/// `in -> q -> out`.
std::string line(const std::string& source_keys, const std::string& middle_keys,
                 const std::string& run = "{}") {
  return "nodes:\n  in: {kind: source, " + source_keys + "}\n  q: {" + middle_keys +
         "}\n  out: {kind: sink}\nlinks: [in -> q -> out]\nrun: " + run;
}

std::string made_by(const std::string& source_keys, const std::string& run = "{}") {
  return arrivals(line(source_keys, "kind: merge", run), "out");
}

std::string served_by(const std::string& times, const std::string& keys) {
  return arrivals(line("times: " + times, "kind: server, " + keys), "out");
}

/// Jobs of class `low` come at 0 and 1, and of class `high` at 2 and 3.
std::string two_classes(const std::string& server_keys) {
  return R"(
nodes:
  low: {kind: source, class: low, times: [0, 1]}
  high: {kind: source, class: high, times: [2, 3]}
  out: {kind: sink}
  q: {kind: server, )" +
         server_keys + "}\nlinks: [low -> q, high -> q, q -> out]";
}

TEST_CASE("a source makes jobs at its times") {
  CHECK(made_by("times: [0, 1.5, 1.5, 4]") == "in#1@0 in#2@1.5 in#3@1.5 in#4@4");
  CHECK(made_by("times: []").empty());
}

TEST_CASE("a source's first job comes at 'start', or else after one interarrival") {
  CHECK(made_by("interarrival: 2, jobs: 3") == "in#1@2 in#2@4 in#3@6");
  CHECK(made_by("interarrival: 2, jobs: 3, start: 0") == "in#1@0 in#2@2 in#3@4");
  CHECK(made_by("interarrival: {dist: sequence, values: [1, 3]}, jobs: 4, start: 10") ==
        "in#1@10 in#2@11 in#3@14 in#4@15");
}

TEST_CASE("a source makes as many jobs as it is told to") {
  CHECK(made_by("interarrival: 1, jobs: 0").empty());
  CHECK(made_by("interarrival: 0, jobs: 2") == "in#1@0 in#2@0");
  CHECK(made_by("interarrival: 2, jobs: inf", "{until: 5}") == "in#1@2 in#2@4");
}

TEST_CASE("a bursty source's clock stands still while it is idle") {
  // Active from 0 to 5, from 15 to 20 and from 30 to 35.
  CHECK(made_by("interarrival: 2, jobs: 6, bursts: {active: 5, idle: 10}") ==
        "in#1@2 in#2@4 in#3@16 in#4@18 in#5@20 in#6@32");
  CHECK(made_by("interarrival: 12, jobs: 1, bursts: {active: 5, idle: 10}") == "in#1@32");
}

TEST_CASE("a source that is active a quarter of the time makes a quarter of the jobs") {
  const std::string yaml = line(
      "interarrival: {dist: exponential, mean: 1}, bursts: {active: {dist: exponential, mean: 2}, "
      "idle: {dist: uniform, min: 4, max: 8}}",
      "kind: merge", "{until: 400000}");
  CHECK(*simulate(yaml).node("out").throughput == about(0.25, 0.02));
  CHECK(*examine(yaml).nodes[0].rate == about(0.25));
}

TEST_CASE("a FIFO server takes jobs in the order of their arrival") {
  CHECK(served_by("[0, 1, 2, 20]", "service: 4") == "in#1@4 in#2@8 in#3@12 in#4@24");
}

TEST_CASE("a LIFO server takes the newest job next, and does not preempt") {
  CHECK(served_by("[0, 1, 2, 5]", "service: 4, discipline: lifo") ==
        "in#1@4 in#3@8 in#4@12 in#2@16");
}

TEST_CASE("several servers work at once, so that a short job overtakes a long one") {
  const std::string yaml =
      line("times: [0, 1, 2]",
           "kind: server, servers: 2, service: {dist: sequence, values: [10, 3, 4]}");
  CHECK(arrivals(yaml, "out") == "in#2@4 in#3@8 in#1@10");
  const auto q = simulate(yaml).node("q");
  CHECK(*q.utilization == about(17.0 / 20));
  CHECK(*q.mean_wait == about(2.0 / 3));
  CHECK(q.max_queue == 1);
}

TEST_CASE("'room' counts the job in service, and further arrivals are dropped") {
  for (const std::string discipline : {"fifo", "lifo"}) {
    const std::string yaml = line("times: [0, 1, 2, 3, 4]",
                                  "kind: server, service: 4, room: 2, discipline: " + discipline);
    // The job at 4 finds room, because a tick's completions come before its arrivals.
    CHECK(arrivals(yaml, "out") == "in#1@4 in#2@8 in#5@12");
    const auto q = simulate(yaml).node("q");
    CHECK(q.arrivals == 5);
    CHECK(q.dropped == 2);
    CHECK(q.departures == 3);
  }
  CHECK(served_by("[0, 1]", "service: 4, room: 1, discipline: shared") == "in#1@4");
  CHECK(served_by("[0, 1]", "service: 4, room: inf") == "in#1@4 in#2@8");
}

TEST_CASE("a dropped job uses up its service draw") {
  CHECK(served_by("[0, 1, 10]", "room: 1, service: {dist: sequence, values: [2, 30, 5]}") ==
        "in#1@2 in#3@15");
}

TEST_CASE("a priority server takes the highest class next, and does not preempt") {
  CHECK(arrivals(two_classes("service: 4, discipline: priority, priorities: [high, low]"), "out") ==
        "low#1@4 high#1@8 high#2@12 low#2@16");
}

TEST_CASE("a class that 'priorities' leaves out comes last") {
  CHECK(arrivals(two_classes("service: 4, discipline: priority, priorities: [high]"), "out") ==
        "low#1@4 high#1@8 high#2@12 low#2@16");
}

TEST_CASE("'service_by_class' comes before 'service', and figures are kept by class") {
  const std::string yaml = two_classes("service: 4, service_by_class: {high: 1}");
  CHECK(arrivals(yaml, "out") == "low#1@4 low#2@8 high#1@9 high#2@10");
  const auto run = simulate(yaml);
  REQUIRE(run.classes == std::vector<std::string>{"low", "high"});
  CHECK(run.node("q").by_class[0].mean_wait == 1.5);
  CHECK(run.node("q").by_class[1].mean_wait == 6);
  CHECK(*run.node("q").by_class[1].mean_jobs == about(1.4));
  CHECK(run.node("q").mean_wait == 3.75);
  CHECK(run.node("out").by_class[0].mean_response == 5.5);
}

TEST_CASE("jobs share a processor equally, and none of them waits") {
  // The first has 2 of its 4 left when the second comes. Both then run at half speed until 6.
  const std::string yaml = line("times: [0, 2]", "kind: server, service: 4, discipline: shared");
  CHECK(arrivals(yaml, "out") == "in#1@6 in#2@8");
  const auto q = simulate(yaml).node("q");
  CHECK(q.mean_wait == 0);
  CHECK(q.max_queue == 0);
  CHECK(q.utilization == 1);
  CHECK(q.mean_jobs == 1.5);
}

TEST_CASE("no job runs faster than one of several shared servers") {
  CHECK(served_by("[0, 0, 0, 10]", "service: 4, servers: 2, discipline: shared") ==
        "in#1@6 in#2@6 in#3@6 in#4@14");
}

TEST_CASE("a shared job leaves at the first tick at which its work is done") {
  // By tick 1 each of three jobs has had a third of a tick. Four then share: 1 + 4 * 2/3 < 4.
  CHECK(arrivals(line("times: [0, 0, 0, 1]", "kind: server, service: 1, discipline: shared",
                      "{resolution: 1}"),
                 "out") == "in#1@4 in#2@4 in#3@4 in#4@5");
}

TEST_CASE("a service of 0 completes before the next arrival is taken") {
  for (const std::string discipline : {"fifo", "lifo", "shared"}) {
    CHECK(served_by("[1, 1]", "service: 0, room: 1, discipline: " + discipline) == "in#1@1 in#2@1");
  }
}

TEST_CASE("initial jobs are a node's first arrivals") {
  CHECK(served_by("[0]", "service: 1, jobs: 2") == "q#1@1 q#2@2 in#1@3");
  const auto run = simulate(line("times: [0]", "kind: delay, service: 1, jobs: 2, class: old"));
  CHECK(run.classes == std::vector<std::string>{"default", "old"});
  CHECK(run.node("out").by_class[1].arrivals == 2);
}

TEST_CASE("a delay holds every job at once") {
  const std::string yaml =
      line("times: [0, 1, 2]", "kind: delay, service: {dist: sequence, values: [10, 3, 2]}");
  CHECK(arrivals(yaml, "out") == "in#2@4 in#3@4 in#1@10");
  const auto q = simulate(yaml).node("q");
  CHECK(q.mean_wait == 0);
  CHECK(q.mean_jobs == 1.5);
  CHECK(!q.utilization);
}

TEST_CASE("a job leaves the network at a node with no output") {
  const auto run = simulate("nodes: {q: {kind: server, service: 2, jobs: 3}}");
  CHECK(run.end_time == 6);
  CHECK(run.node("q").departures == 3);
  CHECK(run.in_transit == 0);
}

TEST_CASE("two sources reach one server at once, and the link written first wins") {
  const std::string nodes = R"(
nodes:
  a: {kind: source, times: [1]}
  b: {kind: source, times: [1]}
  q: {kind: server, service: 1}
  out: {kind: sink}
)";
  for (const char* protocol : {"sequential", "null-message", "deadlock-recovery", "window"}) {
    for (const char* processors : {"1", "3"}) {
      const load_options how{.run = {{"protocol", protocol}, {"processors", processors}}};
      CHECK(arrivals(nodes + "links: [a -> q, b -> q -> out]", "out", how) == "a#1@2 b#1@3");
      CHECK(arrivals(nodes + "links: [b -> q, a -> q -> out]", "out", how) == "b#1@2 a#1@3");
    }
  }
  CHECK(simulate(nodes + "links: [a -> q, b -> q -> out]").node("q").mean_wait == 0.5);
}

TEST_CASE("delays of 0.1 then 0.2 tie with one of 0.3, and link order decides") {
  const std::string nodes = R"(
nodes:
  a: {kind: source, times: [0]}
  b: {kind: source, times: [0]}
  via: {kind: merge}
  out: {kind: sink}
links:
  - {path: a -> via, delay: 0.1}
)";
  const std::string two_steps = "  - {path: via -> out, delay: 0.2}\n";
  const std::string one_step = "  - {path: b -> out, delay: 0.3}\n";
  CHECK(arrivals(nodes + two_steps + one_step, "out") == "a#1@0.3 b#1@0.3");
  CHECK(arrivals(nodes + one_step + two_steps, "out") == "b#1@0.3 a#1@0.3");
}

TEST_CASE("'route: alternate' takes the outputs in turn, and passes over one of weight 0") {
  const std::string yaml = R"(
nodes:
  in: {kind: source, times: [1, 2, 3, 4, 5], route: alternate}
  out: {kind: sink, count: 3}
links: ["in -> out[2]", {path: "in -> out[1]", weight: 0}, "in -> out[0]"])";
  CHECK(arrivals(yaml, "out[2]") == "in#1@1 in#3@3 in#5@5");
  CHECK(arrivals(yaml, "out[0]") == "in#2@2 in#4@4");
}

TEST_CASE("turns are taken in the order of departure, not of arrival") {
  const std::string yaml = R"(
nodes:
  in: {kind: source, times: [0, 1]}
  hold: {kind: delay, route: alternate, service: {dist: sequence, values: [10, 1]}}
  first: {kind: sink}
  second: {kind: sink}
links: [in -> hold -> first, hold -> second])";
  CHECK(arrivals(yaml, "first") == "in#2@2");
  CHECK(arrivals(yaml, "second") == "in#1@10");
}

TEST_CASE("random routing follows weights, probabilities and the members of a group") {
  const auto run = simulate(R"(
nodes:
  in: {kind: source, interarrival: 1, jobs: 100000}
  by_chance: {kind: fork}
  light: {kind: sink}
  never: {kind: sink}
  likely: {kind: sink}
  any: {kind: sink, count: 3}
links:
  - in -> light
  - {path: in -> by_chance, weight: 4}
  - {path: in -> never, weight: 0}
  - {path: "by_chance -> any[*]", probability: rest}
  - {path: by_chance -> likely, probability: 0.625})");
  CHECK(run.node("never").arrivals == 0);
  CHECK(run.node("light").arrivals == about(20000, 0.03));
  CHECK(run.node("likely").arrivals == about(50000, 0.02));
  for (const char* member : {"any[0]", "any[1]", "any[2]"})
    CHECK(run.node(member).arrivals == about(10000, 0.04));
}

TEST_CASE("a join passes a job on when its last copy comes") {
  const std::string yaml = R"(
nodes:
  in: {kind: source, times: [0, 1], route: all}
  fast: {kind: server, service: 1}
  slow: {kind: delay, service: {dist: sequence, values: [9, 4]}}
  both: {kind: join}
  out: {kind: sink}
links: [in -> fast -> both, in -> slow -> both, both -> out])";
  CHECK(arrivals(yaml, "out") == "in#2@5 in#1@9");
  const auto both = simulate(yaml).node("both");
  CHECK(both.arrivals == 4);
  CHECK(both.departures == 2);
  CHECK(both.mean_wait == (8 + 3) / 2.0);
  CHECK(both.max_queue == 2);
}

TEST_CASE("a join closes the innermost split, even where copies of the outer one meet in it") {
  const std::string yaml = R"(
nodes:
  in: {kind: source, times: [0], route: all}
  again: {kind: fork, route: all}
  inner: {kind: join}
  outer: {kind: join}
  out: {kind: sink}
links:
  - {path: in -> again, for: i in 0..1, delay: i}
  - {path: again -> inner, for: i in 1..3, delay: 2 * i}
  - inner -> outer -> out)";
  CHECK(arrivals(yaml, "outer") == "in#1@6 in#1@7");
  CHECK(arrivals(yaml, "out") == "in#1@7");
}

TEST_CASE("a job can be split and joined any number of times") {
  const auto run = simulate(R"(
nodes:
  work: {kind: server, service: 1, jobs: 1, route: all}
  both: {kind: join}
links: [work -> both, {path: work -> both, delay: 1}, both -> work]
run: {until: 201})");
  CHECK(run.node("both").departures == 100);
}

TEST_CASE("a join keeps a job whose other copy was lost, and passes one that was never split") {
  const auto run = simulate(R"(
nodes:
  in: {kind: source, times: [0, 1], route: all}
  whole: {kind: source, times: [2]}
  tight: {kind: server, service: 5, room: 1}
  both: {kind: join}
links: [in -> both, in -> tight -> both, whole -> both])");
  CHECK(run.node("both").departures == 2);
  CHECK(run.node("both").inside == 1);
}

TEST_CASE("splits nest ten deep, and a join refuses to guess beyond that") {
  const std::string yaml = R"(
params: {n: 10}
nodes:
  in: {kind: source, times: [0]}
  split: {kind: fork, route: all, count: n}
  gather: {kind: join, count: n}
links:
  - in -> split[0]
  - {path: "split[i] -> split[i + 1]", for: i in 0..n-2}
  - {path: "split[i] -> gather[i]", for: i in 0..n-1}
  - split[n - 1] -> gather[n - 1]
  - {path: "gather[i] -> gather[i - 1]", for: i in 1..n-1})";
  CHECK(simulate(yaml).node("gather[0]").departures == 1);
  CHECK(failure(yaml, {.params = {{"n", "12"}}}) == saying{"copied too many times over"});
}

TEST_CASE("the members of a group may differ by their index") {
  const auto run = simulate("nodes: {q: {kind: server, count: 3, jobs: i, service: 1 + i}}");
  CHECK(!run.node("q[0]").mean_response);
  CHECK(run.node("q[1]").mean_response == 2);
  CHECK(run.node("q[2]").mean_response == 4.5);
}

TEST_CASE("pins wrap round the processors") {
  const auto run = simulate("nodes: {q: {kind: server, count: 4, service: 1, processor: i + 1}}",
                            {.run = {{"protocol", "window"}, {"processors", "3"}}});
  for (std::uint32_t index = 0; index < 4; ++index)
    CHECK(run.nodes[index].processor == (index + 1) % 3);
}

}  // namespace
