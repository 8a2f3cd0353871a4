#include <algorithm>
#include <sstream>
#include <tryst/sim/adhoc.hpp>
#include <tryst/sim/report.hpp>

#include "simulator/model/trial.hpp"

namespace {

using namespace tryst::sim;
using trial::about;
using trial::saying;

/// Two M/M/1 queues in a row, each a region, and a third with a source of its own.
constexpr const char* sensed_queues = R"(
nodes:
  in:    {kind: source, interarrival: {dist: exponential, rate: 0.25}}
  other: {kind: source, steps: {from: [0, 5000], rate: [0.25, 0.5]}}
  q:     {kind: server, count: 3, service: {dist: exponential, mean: 1}}
links: ["in -> q[0] -> q[1]", "other -> q[2]"]
adhoc: {regions: ["q[0]", "q[1]", "q[2]"], period: 1000, replications: 4, processors: 1})";

/// A predictor that looks two periods ahead, and all that it has said.
struct watched_predictor {
  explicit watched_predictor(std::map<std::string, std::string> flags = {})
      : file(parse(sensed_queues, "m.yaml", {.adhoc = std::move(flags)})),
        online(file.model, file.options, file.adhoc, 2000, watcher,
               [this](const prediction& made) { all.push_back(made); }) {
    watcher.on_warning = [this](const std::string& text) { warnings.push_back(text); };
  }

  /// A report of `in` for one period, after which the clock is at its end.
  void measure(int period, double rate) {
    online.report({period * 1000.0, (period + 1) * 1000.0, "in", rate});
    online.finish();
  }

  /// In the last period of the last prediction.
  double foreseen(std::size_t node, std::string_view figure) const {
    const std::vector<time_series>& series = all.back().nodes.at(node).by_interval;
    return std::ranges::find(series, figure, &time_series::figure)->values.back().value_or(-1);
  }

  std::string as_text() const {
    std::ostringstream out;
    for (const prediction& each : all) write_json(out, each);
    return out.str();
  }

  model_file file;
  monitor watcher;
  std::vector<prediction> all;
  std::vector<std::string> warnings;
  predictor online;
};

template <class Error>
std::string thrown_by(const std::function<void()>& act) {
  try {
    act();
    return "";
  } catch (const Error& error) {
    return error.what();
  }
}

TEST_CASE("a measured rate rolls back its readers, and the regions beyond predict M/M/1 queues") {
  watched_predictor run({{"replications", "10"}, {"copies", "8"}});
  run.measure(0, 0.5);
  REQUIRE(run.all.size() == 2);
  CHECK(run.all[1].time == 1000);
  CHECK(run.all[1].intervals == std::vector<double>{1000, 2000, 3000});
  // Each of the 80 copies of each of two regions must go back.
  CHECK(run.all[1].rollbacks >= run.all[0].rollbacks + 160);
  for (const std::size_t node : {0U, 1U}) {
    CHECK(run.foreseen(node, "utilization") == about(0.5, 0.03));
    CHECK(run.foreseen(node, "mean_jobs") == about(1, 0.07));
  }
  CHECK(run.foreseen(2, "mean_jobs") == about(1.0 / 3, 0.05));
}

TEST_CASE("a report within 2.807 standard errors of the assumed rate rolls nothing back") {
  // A count of 250 has a standard error of 15.8, so the limit is a rate of 0.2944.
  for (const double rate : {0.294, 0.295}) {
    const model_file file = parse(R"(
nodes:
  in: {kind: source, interarrival: {dist: exponential, rate: 0.25}}
  q: {kind: server, service: 1}
links: [in -> q]
adhoc: {regions: [q], copies: 1, period: 1000, replications: 1})");
    monitor watcher;
    prediction last;
    predictor online(file.model, file.options, file.adhoc, 1000, watcher,
                     [&](const prediction& made) { last = made; });
    online.report({0, 1000, "in", rate});
    CHECK(last.time == 1000);
    CHECK(last.rollbacks == (rate > 0.2944 ? 1 : 0));
  }
}

TEST_CASE("a rise that is too small to reject the past still changes every period ahead") {
  // 0.29 stands against the 0.25 that was assumed, but the next period was simulated with 0.25 too.
  watched_predictor run({{"replications", "10"}, {"copies", "8"}});
  run.measure(0, 0.29);
  const std::vector<time_series>& series = run.all.back().nodes.at(0).by_interval;
  for (const std::optional<double>& each :
       std::ranges::find(series, "throughput", &time_series::figure)->values)
    CHECK(each.value_or(0) == about(0.29, 0.03));
}

TEST_CASE("a silent sensor keeps its latest rate, and a source with none follows the model") {
  watched_predictor run;
  run.measure(0, 0.75);
  run.online.report({1000, 2000, "in", std::nullopt});
  run.online.reach(20'500);
  CHECK(run.all.back().time == 20'000);
  CHECK(run.foreseen(1, "throughput") == about(0.75, 0.04));
  CHECK(run.foreseen(2, "throughput") == about(0.5, 0.04));
}

TEST_CASE("a rate of 0 empties the queues, and the flow can begin again") {
  watched_predictor run;
  run.measure(0, 0);
  CHECK(run.foreseen(0, "arrivals") == 0);
  CHECK(run.foreseen(1, "arrivals") == 0);
  run.measure(1, 0.5);
  CHECK(run.foreseen(1, "throughput") == about(0.5, 0.05));
}

TEST_CASE("short reports are averaged over a period, and a second report replaces the first") {
  watched_predictor run;
  run.online.report({0, 750, "in", 0.9});
  run.online.report({250, 750, "in", 0.4});
  run.online.report({750, 1000, "in", 0.1});
  REQUIRE(run.all.size() == 2);
  CHECK(run.foreseen(0, "throughput") == about((0.9 + 2 * 0.4 + 0.1) / 4, 0.04));
}

TEST_CASE("a late report changes the past for five periods, and after that is only counted") {
  const auto backlog_after_a_flood_in = [](int period, std::uint64_t too_late) {
    watched_predictor run({{"replications", "1"}, {"copies", "8"}});
    for (int each = 0; each < 6; ++each) run.measure(each, 0.9);
    run.online.report({period * 1000.0, (period + 1) * 1000.0, "in", 4});
    run.measure(6, 0.9);
    CHECK(run.all.back().late_reports == too_late);
    CHECK(run.warnings.size() == too_late);
    return run.foreseen(0, "mean_jobs");
  };
  // 3000 jobs are left at time 2000, and 0.1 of them go in each unit of time up to 8500.
  CHECK(backlog_after_a_flood_in(1, 0) == about(3000 - 650, 0.07));
  CHECK(backlog_after_a_flood_in(0, 1) < 30);
}

TEST_CASE("a prediction is made as soon as every sensor that is due has reported") {
  watched_predictor run({{"replications", "1"}, {"copies", "2"}});
  const auto time_after = [&](const char* source, double from, double to) {
    run.online.report({from, to, source, 0.25});
    return run.all.back().time;
  };
  CHECK(time_after("in", 0, 1000) == 0);
  CHECK(time_after("other", 0, 1000) == 1000);
  CHECK(time_after("other", 1000, 2000) == 1000);
  // `in` has missed its turn, and is not waited for again.
  CHECK(time_after("other", 2000, 3000) == 3000);
  CHECK(run.all.size() == 4);
  CHECK(time_after("other", 3000, 4000) == 4000);
}

TEST_CASE("the same reports give the same predictions on any number of processors") {
  const auto said = [](const char* processors) {
    watched_predictor run({{"processors", processors},
                           {"replications", "3"},
                           {"copies", "4"},
                           {"period", "250"},
                           {"fail", "1@1500"}});
    for (int period = 0; period < 3; ++period) run.measure(period, 0.1 + 0.2 * period);
    return run.as_text();
  };
  const std::string alone = said("1");
  CHECK(said("2") == alone);
  CHECK(said("5") == alone);
}

TEST_CASE("predictions go on without a process that fails, until a link lacks writers") {
  watched_predictor run({{"copies", "4"}, {"replications", "8"}, {"fail", "1@1000,1@1000,1@2500"}});
  run.measure(0, 0.5);
  CHECK(run.all[0].failures.empty());
  CHECK(run.all[1].failures.size() == 16);
  CHECK(run.warnings.at(0) == saying{"copy 2 of region 1 failed at time 1000"});
  CHECK(run.foreseen(0, "throughput") == about(0.5, 0.05));
  run.measure(1, 0.5);
  CHECK(thrown_by<run_error>([&] { run.measure(2, 0.5); }) ==
        saying{"the link q[0] -> q[1] has one writer left"});
  run.measure(3, 0.5);
  CHECK(run.all.back().time == 2000);
}

TEST_CASE("a report that makes no sense is refused, and changes nothing") {
  watched_predictor run({{"replications", "1"}, {"copies", "2"}});
  const auto refusal = [&](const measured_rate& row) {
    return thrown_by<model_error>([&] { run.online.report(row); });
  };
  CHECK(refusal({0, 1000, "othr", 1}) == saying{"no source 'othr'; did you mean 'other'?"});
  CHECK(refusal({0, 1000, "q[0]", 1}) == saying{"no source 'q[0]'"});
  CHECK(refusal({1000, 1000, "in", 1}) == saying{"must be after 'from'"});
  CHECK(refusal({-1, 1000, "in", 1}) == saying{"'from' is -1"});
  CHECK(refusal({0, 1000, "in", -1}) == saying{"'rate' is -1"});
  CHECK(refusal({0, 1000, "in", 5e4}) == saying{"'max_jobs'"});
  CHECK(refusal({1.7e9, 1.8e9, "in", 1}) == saying{"times count from the model's time 0"});
  CHECK(run.all.empty());
}

}  // namespace
