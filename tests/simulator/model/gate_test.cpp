// The sliding window, and the sources and delays that go with it.
#include "trial.hpp"

namespace {

using namespace trial;

std::string gated(const std::string& middle, const std::string& links) {
  return "nodes:\n  in: {kind: source, times: [0, 0, 0, 0]}\n  w: {kind: gate, size: 2}\n  far: {" +
         middle + "}\n  out: {kind: sink}\nlinks: [" + links + "]";
}

TEST_CASE("job n waits for job n - size itself, and not for any that comes back") {
  const std::string yaml = gated("kind: delay, service: {dist: sequence, values: [10, 1, 1, 1]}",
                                 "in -> w -> far -> w.release");
  CHECK(arrivals(yaml, "far") == "in#1@0 in#2@0 in#3@10 in#4@10");
  const auto gate = simulate(yaml).node("w");
  CHECK(gate.arrivals == 4);
  CHECK(gate.departures == 4);
  CHECK(gate.max_queue == 2);
  CHECK(gate.mean_wait == 5);
  CHECK(gate.mean_response == (10 + 1 + 11 + 11) / 4.0);
  CHECK(*gate.utilization == about((10 + 1 + 1 + 1) / (2 * 11.0)));
}

TEST_CASE("one copy of a job releases the gate while another goes on") {
  CHECK(arrivals(
            gated("kind: delay, service: 3, route: all", "in -> w -> far -> w.release, far -> out"),
            "out") == "in#1@3 in#2@3 in#3@6 in#4@6");
}

TEST_CASE("a job that is lost in the window closes the gate, with a warning") {
  const auto run =
      simulate(gated("kind: server, service: 1, room: 1", "in -> w -> far -> w.release"));
  CHECK(run.node("w").departures == 2);
  CHECK(run.warnings.back() == saying{"'w' still holds 2 jobs"});
}

/// A window of 4, on a line that jobs also reach from `other` if that has a link.
std::string lossy(const std::string& line, const std::string& links, const std::string& run) {
  return R"(
nodes:
  in: {kind: source, interarrival: {dist: exponential, mean: 3}}
  w: {kind: gate, size: 4}
  line: {kind: server, service: {dist: exponential, mean: 1}, )" +
         line + R"(}
  out: {kind: sink}
  other: {kind: source, interarrival: {dist: exponential, mean: 3}}
links: [in -> w -> line -> w.release, )" +
         links + "]\nrun: {" + run + "}";
}

std::string about_gate(const std::vector<std::string>& warnings) {
  std::string all;
  for (const std::string& each : warnings) {
    if (each == saying{"'w'"}) all += (all.empty() ? "" : "\n") + each;
  }
  return all;
}

TEST_CASE("a gate that has lost a job is named once, however the run ends") {
  // Jobs on a long link, or from another source, hide that the line has fewer than it should.
  for (const std::string links :
       {"other -> out", "{path: other -> out, delay: 100}", "other -> line"}) {
    for (const std::string run :
         {"until: 5000", "until: 5000, warmup: 2000", "until: 5000, replications: 3",
          "until: 5000, processors: 2", "precision: 0.05, replications: 2"}) {
      CAPTURE(links);
      CAPTURE(run);
      const char* protocol = run == saying{"processors"} ? "time-warp" : "sequential";
      const auto done = simulate(lossy("room: 2", links, run), {.run = {{"protocol", protocol}}});
      const std::string warning = about_gate(done.warnings);
      CHECK(warning == saying{"'w' still holds"});
      CHECK(warning == saying{"dropped at 'line'"});
      CHECK(warning.find('\n') == warning.npos);
      CHECK(done.events < 10'000'000);
    }
  }
}

TEST_CASE("a gate that loses a job in a later replication only is still named") {
  const std::string yaml = R"(
nodes:
  in: {kind: source, times: [0]}
  w: {kind: gate, size: 1}
  out: {kind: sink}
links: [in -> w, {path: w -> w.release, delay: 1, weight: 9}, w -> out])";
  REQUIRE(simulate(yaml).warnings.empty());
  CHECK(about_gate(simulate(yaml + "\nrun: {replications: 100}").warnings) == saying{"never came"});
}

TEST_CASE("'check' finds where a gate's job can be lost") {
  const auto found = [](const std::string& line, const std::string& links) {
    return about_gate(examine(lossy(line, links, "until: 1")).warnings);
  };
  CHECK(found("room: 3", "other -> out") == saying{"can be dropped at 'line'"});
  CHECK(found("room: 4", "other -> line") == saying{"can be dropped at 'line'"});
  CHECK(found("", "other -> out, line -> out") == saying{"can leave 'line'"});
  const auto forked = [](const std::string& meeting) {
    return about_gate(examine(R"(
nodes:
  in: {kind: source, times: [0, 0]}
  w: {kind: gate, size: 2, route: all}
  small: {kind: server, service: 1, room: 1}
  large: {kind: server, service: 1}
  meet: {kind: )" + meeting + R"(}
links: [in -> w -> small -> meet -> w.release, w -> large -> meet])")
                          .warnings);
  };
  CHECK(forked("join") == saying{"can be dropped at 'small'"});
  CHECK(forked("merge").empty());
}

TEST_CASE("a gate that loses no job gets no warning, even if its queue grows") {
  for (const std::string& yaml :
       {lossy("room: 4", "other -> out", "until: 5000"),
        lossy("route: all", "other -> line -> out", "until: 5000, replications: 3"),
        lossy("", "other -> out, {path: line -> line, delay: 500}", "until: 5000"),
        lossy("room: 4", "other -> out", "precision: 0.05, estimate: [w.mean_response]"),
        std::string(R"(
nodes:
  in: {kind: source, interarrival: 2}
  w: {kind: gate, size: 4}
  line: {kind: server, service: 1, room: 1}
links: [in -> w -> line -> w.release]
run: {until: 100.5})")}) {
    CAPTURE(yaml);
    CHECK(about_gate(simulate(yaml).warnings).empty());
    CHECK(about_gate(examine(yaml).warnings).empty());
  }
}

TEST_CASE("a release by a job that never passed counts as a drop") {
  CHECK(simulate(gated("kind: merge", "in -> w.release")).node("w").dropped == 4);
}

TEST_CASE("mistakes about releases are named") {
  CHECK(refusal(gated("kind: merge", "in -> far.release")) ==
        saying{"only a gate has a 'release'"});
  CHECK(refusal(gated("kind: merge", "in -> w.release -> out")) ==
        saying{"the path must end there"});
  CHECK(refusal(gated("kind: merge", "in -> w -> far -> w.release")) == saying{"in no time"});
  CHECK(simulate(gated("kind: merge", "in -> w -> out")).warnings[0] ==
        saying{"no link leads to w.release"});
}

TEST_CASE("jobs that come back add nothing to the load of a window") {
  const auto checked = tryst::sim::check(tryst::sim::load("sliding-window").model, {.until = 1});
  CHECK(*checked.nodes[2].load == about(0.125));
}

TEST_CASE("a delay that keeps order holds a job for the one before it") {
  CHECK(arrivals(R"(
nodes:
  in: {kind: source, times: [0, 1, 2]}
  line: {kind: delay, in_order: true, service: {dist: sequence, values: [5, 1, 7]}}
  out: {kind: sink}
links: [in -> line -> out])",
                 "out") == "in#1@5 in#2@5 in#3@9");
}

TEST_CASE("a source's rate follows its steps") {
  const std::string yaml = R"(
nodes:
  in: {kind: source, steps: {from: [100, 1100, 2000, 3000], rate: [10, 0, 40, 0]}}
  out: {kind: sink}
links: [in -> out])";
  const auto between = [&](const char* warmup, const char* end) {
    return simulate(yaml, {.run = {{"warmup", warmup}, {"until", end}}}).node("out").arrivals;
  };
  CHECK(between("0", "100") == 0);
  // Within four standard deviations of a Poisson count.
  CHECK(between("100", "1100") == about(10'000, 0.04));
  CHECK(between("1100", "2000") == 0);
  CHECK(between("2000", "inf") == about(40'000, 0.02));
  CHECK(refusal("nodes: {in: {kind: source, steps: {from: [5, 5], rate: [1, 2]}}}") ==
        saying{"later than"});
  CHECK(refusal("nodes: {in: {kind: source, steps: {from: [5], rate: [1, 2]}}}") ==
        saying{"one 'rate' for each"});
}

}  // namespace
