#include <tryst/sim/adhoc.hpp>

#include "experiment/adhoc/exchange.hpp"
#include "simulator/model/trial.hpp"
#include "simulator/support/random_network.hpp"

namespace {

using namespace tryst::sim;
using namespace detail;
using trial::about;
using trial::saying;

adhoc_result estimate_of(const model_file& file) {
  monitor watcher;
  return adhoc(file.model, file.options, file.adhoc, watcher);
}

std::string refusal(const std::string& nodes, const std::string& links,
                    const std::string& more = "") {
  try {
    estimate_of(
        parse("nodes: {in: {kind: source, interarrival: 9}, a: {kind: server, service: 1}, " +
              nodes + "}\nlinks: [" + links + "]\nrun: {until: 1000}\n" + more));
    return "";
  } catch (const model_error& error) {
    return error.what();
  }
}

TEST_CASE("a value is accepted within four standard errors of the observations' mean") {
  const consensus seen({{9, 4, 32}, {9, 5, 50}, {9, 5, 50}, {9, 6, 72}}, tolerance_for(4, false));
  CHECK(!seen.accepts({0, 3.36700}));
  CHECK(seen.accepts({0, 3.36701}));
  CHECK(seen.accepts({0, 6.63299}));
  CHECK(!seen.accepts({0, 6.63300}));
  CHECK(consensus({{9, 4, 32}}, 4).accepts({0, 1e9}));
  CHECK(tolerance_for(10, true) == about(3.6897, 2e-5));
}

TEST_CASE("an aggregate has the pooled variance, and passes the test") {
  const consensus seen({{10, 4, 32}, {20, 5, 50}}, 4);
  for (std::uint64_t attempt = 0; attempt < 100; ++attempt) {
    const flow drawn = seen.draw({{1, purpose::custom}, attempt});
    CHECK(drawn.variance() == about(22.785714, 1e-7));
    CHECK(seen.accepts(drawn));
  }
  CHECK(consensus({{9, 3, 9}, {9, 3, 9}}, 4).draw({{1, purpose::custom}, 0}).m1 == 3);
}

TEST_CASE("gaps are fitted with a gamma distribution, and a replay moves evenly between two fits") {
  CHECK(fit_gamma({9, 2, 20}).shape == 0.25);
  CHECK(fit_gamma({9, 2, 20}).scale == 8);
  const flow middle = between({9, 6, 72}, {9, 4, 80}, 0.5);
  CHECK(middle.m1 == 5);
  CHECK(middle.m2 == 81.25);
}

/// Notes what it is asked to do, and observes `answer(input)`.
struct scripted final : region_run {
  explicit scripted(std::function<double(double)> rule) : answer(std::move(rule)) {}

  void simulate(std::size_t period, std::span<const flow> inputs) override {
    periods.push_back(period);
    used.push_back(inputs[0].m1);
  }
  flow observe(std::size_t /*output*/) const override { return {9, answer(used.back()), 99}; }
  void save(std::size_t period) override { saved.push_back(period); }
  void restore(std::size_t period) override {
    CHECK(std::find(saved.begin(), saved.end(), period) != saved.end());
  }

  std::function<double(double)> answer;
  std::vector<std::size_t> periods;
  std::vector<std::size_t> saved;
  std::vector<double> used;
};

/// Two copies of A, which writes link 0 and reads link 1, and two of B, which does the opposite.
std::optional<livelock> face_each_other(std::array<scripted, 4>& regions, const cadence& rules,
                                        const flow& guess, std::size_t periods) {
  std::vector<adhoc_process> processes;
  for (std::size_t index = 0; index < 4; ++index)
    processes.emplace_back(regions[index], interface{{1 - index / 2}, {{index / 2, index % 2}}},
                           rules, guess, index);
  space_time memory({2, 2}, rules.is_iterative, rules.lead + 1);
  buffer_pool buffers;
  worker_group alone(portable_kernels, buffers);
  for (std::size_t first = 0; first < periods; first += rules.lead) {
    const settlement done = settle_stretch(processes, memory, first, first + rules.lead, alone);
    if (done.stuck) return *done.stuck;
  }
  return std::nullopt;
}

TEST_CASE("a forecast that proves wrong replays the window before it, moving to the new value") {
  const scripted steady([](double) { return 4; });
  std::array regions{steady, steady, steady, steady};
  CHECK(!face_each_other(regions, {false, 4, 3, 9}, {9, 8, 128}, 6));
  CHECK(regions[0].periods == std::vector<std::size_t>{0, 1, 2, 3, 4, 5, 0, 1, 2, 3, 4, 5});
  CHECK(regions[0].used == std::vector<double>{8, 8, 8, 8, 8, 8, 8, 7, 6, 5, 4, 4});
}

TEST_CASE("two regions that undo each other's answers are found to be in a livelock") {
  // In 25 seconds A has five turns, and makes a job in each for which none has come back.
  const scripted a([](double returned) { return 5 - returned; });
  const scripted b([](double received) { return received; });
  std::array regions{a, a, b, b};
  const std::optional<livelock> stuck = face_each_other(regions, {true, 1, 1, 6}, {}, 1);
  REQUIRE(stuck);
  CHECK(stuck->period == 0);
  CHECK(stuck->links == std::vector<std::size_t>{0, 1});
  // They change in turn, B first: (0, 0), (0, 5), (5, 5), (5, 0), and round again.
  CHECK(regions[0].used == std::vector<double>{0, 5, 0, 5, 0, 5, 0});
  CHECK(regions[2].used == std::vector<double>{0, 5, 0, 5, 0, 5, 0, 5});
}

TEST_CASE("a livelock in a model is an error that names its period and links") {
  model_file file =
      load("rush-hour", {.adhoc = {{"variant", "iterative"}, {"max_rollbacks", "0"}}});
  std::string message;
  try {
    estimate_of(file);
  } catch (const run_error& error) {
    message = error.what();
  }
  CHECK(message == saying{"livelock in the period from 0 to 600"});
  CHECK(message == saying{"node[3] -> node[4]"});
}

TEST_CASE("a seed gives one result on any number of processors") {
  for (const char* variant : {"steady-state", "iterative"}) {
    model_file file = load(
        "line",
        {.params = {{"hour", "200"}, {"halo", "1"}},
         .run = {{"interval", "500"}},
         .adhoc = {
             {"variant", variant}, {"replications", "3"}, {"processors", "1"}, {"copies", "4"}}});
    const adhoc_result alone = estimate_of(file);
    CHECK(alone.estimate.sync.rollbacks > 0);
    for (const std::uint32_t processors : {2U, 5U}) {
      file.adhoc.processors = processors;
      const adhoc_result shared = estimate_of(file);
      CHECK(testing::difference(shared.estimate, alone.estimate) == "");
      CHECK(shared.estimate.sync.rollbacks == alone.estimate.sync.rollbacks);
    }
    ++file.options.seed;
    CHECK(estimate_of(file).estimate.digest != alone.estimate.digest);
  }
}

TEST_CASE("a halo is simulated, and an automatic cut covers the network") {
  const load_options brief{.params = {{"hour", "1"}, {"halo", "2"}},
                           .adhoc = {{"replications", "1"}, {"window", "5"}}};
  const adhoc_result listed = estimate_of(load("line", brief));
  CHECK(listed.regions[1].nodes == std::vector<std::string>{"node[5]"});
  CHECK(listed.regions[1].halo ==
        std::vector<std::string>{"node[3]", "node[4]", "node[6]", "node[7]"});
  CHECK(listed.regions[1].inputs == 2);
  model_file grid = load("jackson-grid", {.run = {{"until", "310"}, {"warmup", "0"}}});
  grid.adhoc.regions.clear();
  std::size_t covered = 0;
  for (const region_result& each : estimate_of(grid).regions) {
    covered += each.nodes.size();
    CHECK(each.nodes.size() == about(16, 0.25));
    CHECK(!each.halo.empty());
  }
  CHECK(covered == 64);
}

TEST_CASE("a model that the method does not fit is refused, with the reason") {
  const std::string b = "b: {kind: server, service: 1}";
  CHECK(refusal(b, "in -> a -> b", "adhoc: {regions: [a]}") == saying{"'b' is in no region"});
  CHECK(refusal(b, "in -> a -> b", "adhoc: {regions: [a, bb]}") ==
        saying{":4:22: there is no node 'bb'"});
  CHECK(refusal(b, "in -> a -> b", "adhoc: {window: 1000}") == saying{"no flow would be observed"});
  CHECK(refusal(b, "in -> a -> b", "adhoc: {copies: 0}") == saying{"'copies' must be from 1"});
  CHECK(refusal(b, "in -> a -> b", "adhoc: {fail: [3@5]}") == saying{"numbered from 1 to 2"});
  CHECK(refusal(b, "in -> a -> b", "adhoc: {fail: [1@1000]}") == saying{"not within the run"});
  CHECK(refusal(b, "in -> a -> b", "adhoc: {fail: [1]}") == saying{"takes REGION@TIME"});
  CHECK(refusal(b, "in -> a -> b", "adhoc: {period: 7, window: 10}") == saying{"whole periods"});
  CHECK(refusal("b: {kind: server, service: 1, jobs: 1}", "in -> a, b -> b") ==
        saying{"'b', which is in a closed network"});
  CHECK(refusal("b: {kind: source, interarrival: 9, class: x}", "in -> a, b -> a") ==
        saying{"one class"});
  const std::string split = "f: {kind: fork, route: all}, j: {kind: join}, " + b;
  const std::string branches = "in -> f -> a -> j, f -> j, j -> b";
  CHECK(refusal(split, branches, "adhoc: {regions: [[f, a], [j, b]]}") ==
        saying{"cannot cut a -> j"});
  CHECK(refusal(split, branches, "adhoc: {regions: [[f, a, j], b]}").empty());
  CHECK(refusal("w: {kind: gate, size: 1}", "in -> w -> a -> w.release",
                "adhoc: {regions: [w, a]}") == saying{"cannot cut w -> a"});
  CHECK(refusal("w: {kind: gate, size: 1}", "in -> w -> a -> w.release", "adhoc: {halo: 0}") ==
        saying{"This cut was automatic"});
}

TEST_CASE("a region may have one process, unless that leaves a link with one writer") {
  const auto with = [](const std::string& regions) {
    return refusal("b: {kind: server, service: 1}", "in -> a -> b",
                   "adhoc: {copies: 1, regions: " + regions + "}");
  };
  CHECK(with("[b, a]") == saying{"the link a -> b has one writer, the only copy of region 2"});
  CHECK(with("[a, {nodes: b, copies: 9}]") == saying{"or list 'a' in another region too"});
  CHECK(with("[a, [a, b], b]").empty());
  CHECK(with("[{nodes: a, copies: 2}, b]").empty());
  CHECK(with("[a, {nodes: b, halo: 1}]").empty());
}

TEST_CASE("a withdrawn write no longer counts, and the latest flow is the last with two writers") {
  space_time memory({3}, true, 3);
  for (std::size_t writer = 0; writer < 3; ++writer) {
    memory.write({0, 0, writer, flow{0, 7}});
    memory.write({1, 0, writer, flow{0, writer == 2 ? 9.0 : 5.0}});
  }
  const auto latest_accepts = [&](double rate) {
    memory.settle();
    return memory.latest(2, 0).accepts({0, rate});
  };
  CHECK(latest_accepts(6));
  memory.write({1, 0, 2, std::nullopt});
  CHECK((latest_accepts(5) && !latest_accepts(6)));
  memory.write({1, 0, 1, std::nullopt});
  CHECK((latest_accepts(7) && !latest_accepts(5)));
}

TEST_CASE(
    "an iterative period starts from the link's latest rate, though the reader's would pass") {
  // The writers say 4 and 6, which accepts any rate up to 132.
  const scripted low([](double) { return 4; });
  const scripted high([](double) { return 6; });
  std::array regions{low, high, low, high};
  CHECK(!face_each_other(regions, {true, 1, 1, 9}, {0, 100, 0}, 2));
  REQUIRE(regions[0].used.size() == 2);
  CHECK(regions[0].used[0] == 100);
  CHECK(std::abs(regions[0].used[1] - 5) < 4);
}

TEST_CASE("a process whose region throws has failed, and what it wrote is withdrawn") {
  // The second copy of A writes 9 on its first guess, and throws when it is corrected.
  const scripted steady([](double) { return 4; });
  const scripted frail([](double input) { return input == 4 ? throw run_error("worn out") : 9; });
  std::array regions{steady, frail, steady, steady, steady};
  std::vector<adhoc_process> processes;
  for (std::size_t index = 0; index < 5; ++index) {
    const std::size_t side = index / 3;
    processes.emplace_back(regions.at(index), interface{{1 - side}, {{side, index % 3}}},
                           cadence{true, 1, 1, 9}, flow{0, 1, 0}, index);
  }
  space_time memory({3, 2}, true, 2);
  buffer_pool buffers;
  worker_group alone(portable_kernels, buffers);
  const settlement done = settle_stretch(processes, memory, 0, 1, alone);
  CHECK((!done.stuck && done.failed == 1));
  CHECK(processes[1].failure() == "worn out");
  // B's guess passed while the writers differed. Those that are left agree on 4.
  CHECK(regions[3].used == std::vector<double>{1, 4});
}

TEST_CASE("an estimate survives failures for as long as each node and link is covered") {
  const auto losing = [](const std::string& more) {
    return estimate_of(parse(R"(
nodes:
  in: {kind: source, interarrival: {dist: exponential, rate: 0.5}}
  q: {kind: server, count: 2, service: {dist: exponential, mean: 1}}
links: ["in -> q[0] -> q[1]"]
run: {until: 6000, warmup: 900}
adhoc: {regions: ["q[0]", "q[0..1]", "q[1]"], replications: 4, )" +
                             more + "}"));
  };
  for (const std::string variant : {"steady-state", "iterative"}) {
    const adhoc_result run =
        losing("variant: " + variant + ", copies: 3, fail: [1@3000, 1@0, 1@1500, 3@4000]");
    REQUIRE(run.failures.size() == 16);
    CHECK(run.failures[2].time == 3000);
    CHECK(run.failures[2].copy == 3);
    for (const char* name : {"q[0]", "q[1]"}) {
      CHECK(*run.estimate.node(name).utilization == about(0.5, 0.03));
      CHECK(run.estimate.node(name).arrivals == about(0.5 * 5100, 0.03));
    }
  }
  CHECK_THROWS_WITH_AS(losing("copies: 1, fail: [3@100, 2@900]"),
                       doctest::Contains("no logical process is left for 'q[1]', since copy 1 of "
                                         "region 2 failed at time 900"),
                       run_error);
  CHECK_THROWS_WITH_AS(losing("copies: 1, fail: [1@100]"),
                       doctest::Contains("the link q[0] -> q[1] has one writer left"), run_error);
}

TEST_CASE("a cut through a loop that each job goes round many times gets a warning") {
  const adhoc_result run = estimate_of(parse(R"(
nodes:
  in: {kind: source, interarrival: 10}
  q: {kind: server, count: 2, service: 0.01}
  out: {kind: sink}
links: ["in -> q[0] -> q[1] -> out", {path: "q[1] -> q[0]", weight: 49}]
run: {until: 100}
adhoc: {regions: ["q[0]", "q[1]"], variant: iterative, replications: 1})"));
  CHECK(run.estimate.warnings.at(0) == saying{"each job crosses q[0] -> q[1] about 50 times"});
}

TEST_CASE("the defaults follow the model's time scale, though its source stops") {
  const adhoc_result run = estimate_of(parse(R"(
nodes:
  in: {kind: source, steps: {from: [0, 20], rate: [500, 0]}}
  q: {kind: server, count: 2, service: {dist: exponential, mean: 0.001}}
links: ["in -> q[0] -> q[1]"]
run: {until: 10}
adhoc: {regions: ["q[0]", "q[1]"], replications: 2})"));
  CHECK(*run.options.window == about(0.3));
  CHECK(*run.estimate.node("q[1]").utilization == about(0.5, 0.05));
  CHECK(run.estimate.warnings.at(0) == saying{"set a 'warmup' of at least 0.9"});
}

TEST_CASE("the iterative variant conserves the jobs of a flow that ends, or begins late") {
  for (const char* start : {"0", "850"}) {
    const adhoc_result run = estimate_of(parse(std::string(R"(
nodes:
  in: {kind: source, interarrival: 1, jobs: 40, start: )") +
                                               start + R"(}
  q: {kind: server, count: 2, service: 0.5}
links: ["in -> q[0] -> q[1]"]
run: {until: 1500}
adhoc: {regions: ["q[0]", "q[1]"], variant: iterative, period: 300, replications: 4})"));
    // Each of 32 copies draws a Poisson number of mean 40.
    CHECK(static_cast<double>(run.estimate.node("q[1]").arrivals) == about(40, 0.12));
  }
}

TEST_SUITE("long") {
  TEST_CASE("the shipped grid is within 1% of theory in utilization, and 4% in mean jobs") {
    const model_file file = load("jackson-grid");
    const check_result theory = check(file.model, file.options);
    CHECK(*theory.nodes[0].load == about(0.350813, 2e-6));
    CHECK(theory.nodes[27].exact->mean_jobs == about(3.71593, 2e-6));
    const result found = estimate_of(file).estimate;
    double all_jobs = 0;
    for (std::size_t id = 0; id < 64; ++id) {
      CHECK(*found.nodes[id].utilization == about(*theory.nodes[id].load, 0.01));
      CHECK(*found.nodes[id].mean_jobs == about(theory.nodes[id].exact->mean_jobs, 0.04));
      all_jobs += theory.nodes[id].exact->mean_jobs;
    }
    CHECK(all_jobs == about(119.3512, 1e-6));
    CHECK(*found.node("sink").throughput == about(64 / 6.0, 0.01));
  }

  TEST_CASE(
      "service that is not exponential biases a lone node, and a halo takes most of that away") {
    struct published {
      const char* shape;
      const char* replications;
      double without_halo;
      double with_halo;
      /// Less than half of the distance between the two, so that neither can pass for the other.
      double tolerance;
    };
    for (const published& each : {published{"0.25", "6", 0.1071, 0.0292, 0.038},
                                  published{"4", "3", -0.0965, -0.0154, 0.025}}) {
      const auto line = [&](const char* halo) {
        return load("line", {.params = {{"shape", each.shape}, {"halo", halo}},
                             .run = {{"protocol", "sequential"}, {"replications", "100"}},
                             .adhoc = {{"lead", "1"}, {"replications", each.replications}}});
      };
      const model_file whole = line("0");
      const node_result exact = run(whole.model, whole.options).node("node[5]");
      const auto bias = [&](const char* halo) {
        return *estimate_of(line(halo)).estimate.node("node[5]").mean_jobs / *exact.mean_jobs - 1;
      };
      CHECK(*exact.utilization == about(0.807298, 0.01));
      CHECK(std::abs(bias("0") - each.without_halo) < each.tolerance);
      CHECK(std::abs(bias("1") - each.with_halo) < each.tolerance);
    }
  }

  TEST_CASE("the iterative variant follows a rise in load to within 2%, and the other trails it") {
    const auto mean_jobs = [](const result& run, std::size_t first, std::size_t end) {
      const std::vector<time_series>& all = run.node("node[4]").by_interval;
      const auto found = std::find_if(all.begin(), all.end(), [](const time_series& each) {
        return each.figure == "mean_jobs";
      });
      double sum = 0;
      for (std::size_t at = first; at < end; ++at) sum += *found->values.at(at);
      return sum / static_cast<double>(end - first);
    };
    model_file file =
        load("rush-hour", {.run = {{"protocol", "sequential"}, {"replications", "300"}},
                           .adhoc = {{"replications", "30"}}});
    const result exact = run(file.model, file.options);
    const result trailing = estimate_of(file).estimate;
    file.adhoc.variant = adhoc_variant::iterative;
    const result following = estimate_of(file).estimate;
    for (const result* each : {&exact, &following}) {
      CHECK(mean_jobs(*each, 0, 6) == about(1.3069, 0.02));
      CHECK(mean_jobs(*each, 8, 18) == about(3.0876, 0.02));
    }
    CHECK(mean_jobs(following, 6, 8) == about(mean_jobs(exact, 6, 8), 0.08));
    CHECK(mean_jobs(trailing, 6, 8) < 0.85 * mean_jobs(exact, 6, 8));
  }
}

}  // namespace
