// Ad hoc simulation, replications and sweeps across ranks, against what one rank gives.
#include <atomic>
#include <set>
#include <sstream>
#include <tryst/sim/adhoc.hpp>
#include <tryst/sim/experiments.hpp>
#include <tryst/sim/report.hpp>

#include "experiment/adhoc/fit.hpp"
#include "experiment/adhoc/layout.hpp"
#include "simulator/model/trial.hpp"
#include "simulator/support/random_network.hpp"
#include "simulator/support/thread_cluster.hpp"

namespace {

using namespace tryst::sim;
using trial::saying;

/// Six queues in a row, with jobs that go both ways.
model_file six_in_a_row(const std::string& method,
                        const std::string& run = "until: 1500, warmup: 300, interval: 400") {
  return parse(R"(
nodes:
  in:  {kind: source, count: 6, interarrival: {dist: exponential, rate: 0.125}}
  q:   {kind: server, count: 6, service: {dist: gamma, shape: 2, scale: 0.5}}
  out: {kind: sink}
links:
  - {path: "in[i] -> q[i]", for: i in 0..5}
  - {path: "q[i] -> q[i + 1]", for: i in 0..4, probability: 0.4}
  - {path: "q[i] -> q[i - 1]", for: i in 1..5, probability: 0.4}
  - {path: "q[*] -> out", probability: rest}
run: {)" + run +
               "}\nadhoc: {" + method + "}");
}

/// Three regions that overlap, with 11 processes.
const std::string eleven_processes =
    R"(regions: ["q[0..2]", {nodes: "q[2..3]", copies: 3, halo: 1}, "q[3..5]"], copies: 4, )";
const std::string four_processes = R"(regions: ["q[0..2]", "q[3..5]"], copies: 2, )";

/// What `body` says on the first rank. If it throws, it must do so on every rank.
std::string said_on(std::uint32_t ranks, const std::function<std::string(monitor&)>& body) {
  std::vector<std::string> said(ranks);
  testing::on_ranks(ranks, [&](monitor& own) {
    try {
      said[own.world->rank] = body(own);
    } catch (const std::exception& error) {
      said[own.world->rank] = std::string("error: ") + error.what();
    }
    return result{};
  });
  for (const std::string& each : said)
    CHECK(each.starts_with("error: ") == said[0].starts_with("error: "));
  return said[0];
}

/// All of the JSON, with its costs set alike.
std::string estimate_on(std::uint32_t ranks, const model_file& file) {
  return said_on(ranks, [&](monitor& own) {
    adhoc_result done = adhoc(file.model, file.options, file.adhoc, own);
    if (own.world->rank != 0) return done.estimate.nodes.empty() ? "" : std::string("error: held");
    done.estimate.wall_seconds = 1;
    done.estimate.options.ranks = done.estimate.options.processors = 1;
    std::ostringstream out;
    write_json(out, done);
    return out.str();
  });
}

/// The load rises at 200, and one report comes late.
std::string predictions_on(std::uint32_t ranks, const model_file& file, double risen_rate = 0.3) {
  return said_on(ranks, [&](monitor& own) {
    std::ostringstream out;
    predictor online(file.model, file.options, file.adhoc, 200, own, [&](const prediction& made) {
      CHECK(own.world->rank == 0);
      write_json(out, made);
    });
    for (int period = 0; period < 4; ++period) {
      const double from = 100.0 * period;
      online.report({from, from + 100, "in[5]", period < 2 ? 0.125 : risen_rate});
      online.finish();
    }
    online.report({100, 200, "in[0]", 0});
    online.reach(500);
    return out.str();
  });
}

TEST_CASE("ad hoc processes give one estimate on any number of ranks, with planned failures") {
  for (const std::string variant : {"steady-state", "iterative"}) {
    model_file file = six_in_a_row(eleven_processes + "window: 100, processors: 1, " +
                                   "replications: 2, fail: [3@900, 1@400], variant: " + variant);
    const std::string alone = estimate_on(1, file);
    REQUIRE(alone == saying{"stopped by 'fail'"});
    CHECK(!(alone == saying{"\"rollbacks\": 0"}));
    for (std::uint32_t ranks = 2; ranks <= 5; ++ranks) {
      file.adhoc.processors = ranks == 2 ? 2 : 1;
      CHECK(estimate_on(ranks, file) == alone);
    }
  }
}

TEST_CASE("ranks beyond the processes take other replications, and share the validation") {
  model_file file = six_in_a_row(four_processes + "processors: 1, replications: 3");
  file.adhoc.validate = true;
  const std::string alone = estimate_on(1, file);
  REQUIRE(alone == saying{"\"validation\""});
  CHECK(estimate_on(5, file) == alone);
  for (const std::uint32_t span : {1U, 4U}) {
    file.options.ranks = span;
    CHECK(estimate_on(5, file) == alone);
  }
  file.options.ranks = 5;
  CHECK(estimate_on(5, file) == saying{"from 1 to 4, the logical processes of one replication"});
  CHECK(estimate_on(1, file) == saying{"there is only one rank"});
}

TEST_CASE("a livelock, or a process that fails by itself, is the same on any number of ranks") {
  const auto check_all_say = [](const model_file& file, const char* expected) {
    const std::string alone = estimate_on(1, file);
    CHECK(alone == saying{expected});
    for (const std::uint32_t ranks : {2U, 5U}) CHECK(estimate_on(ranks, file) == alone);
  };
  const std::string method = eleven_processes + "processors: 1, replications: 2, window: 100";
  check_all_say(six_in_a_row(method + ", max_rollbacks: 0"), "error: livelock in the period");
  check_all_say(six_in_a_row(method, "until: 1500, max_jobs: 22"), "the figures leave out");
  check_all_say(six_in_a_row(method, "until: 1500, max_jobs: 8"), ", since copy");
}

TEST_CASE("a request to stop on one rank stops the ad hoc processes of all") {
  const model_file file = six_in_a_row(four_processes + "processors: 1", "until: 1e9");
  const result cut = testing::on_ranks(3, [&](monitor& own) {
    own.stop = own.world->rank == 2;
    return adhoc(file.model, file.options, file.adhoc, own).estimate;
  });
  CHECK(cut.status == status::interrupted);
  CHECK(cut.options.replications == 1U);
  CHECK(cut.end_time == 2 * 30);
}

TEST_CASE("the same reports give the same predictions on any number of ranks") {
  model_file file =
      six_in_a_row(eleven_processes + "period: 100, processors: 1, replications: 3, fail: [2@250]");
  const std::string alone = predictions_on(1, file);
  REQUIRE(alone == saying{"\"at\": 500"});
  CHECK(predictions_on(3, file) == alone);
  file.adhoc.processors = 2;
  file.options.ranks = 2;
  CHECK(predictions_on(5, file) == alone);
  file.options.max_jobs = 500;
  const std::string overrun = predictions_on(5, file, 4);
  CHECK(overrun == saying{", since copy"});
  file.options.ranks.reset();
  CHECK(overrun == predictions_on(1, file, 4));
}

TEST_CASE("a rank has its own regions only, and hears only of the links that they read") {
  const model_file file = six_in_a_row(
      R"(regions: ["q[0]", "q[1]", "q[2]", "q[3]", "q[4]", "q[5]"], copies: 2, processors: 1)");
  std::vector<std::multiset<std::string>> heard(6);
  testing::on_ranks(6, [&](monitor& own) {
    using namespace detail;
    const network net(file.model.data(), options_for_regions(file.options, file.adhoc));
    const traffic flows(net, effort::quick);
    const process_layout layout(net, flows, complete(file.adhoc, net, flows), adhoc_mode::offline,
                                *own.world, std::nullopt);
    CHECK(layout.models.size() == 1);
    std::vector<space_time::record> written;
    for (const process_layout::seat& each : layout.seats) {
      for (const auto& [link, writer] : each.links.outputs)
        written.push_back({0, link, writer, {}});
    }
    for (const space_time::record& each : layout.seated.routes.swap(*own.world, written))
      heard[own.world->rank].insert(layout.name_of_link(each.link));
    return result{};
  });
  CHECK(heard[0] == std::multiset<std::string>{"q[1] -> q[0]", "q[1] -> q[0]"});
  CHECK(heard[3] ==
        std::multiset<std::string>{"q[2] -> q[3]", "q[2] -> q[3]", "q[4] -> q[3]", "q[4] -> q[3]"});
}

TEST_CASE("only the first rank is given the results of replications and their reviews") {
  const model tandem = load("poisson-tandem").model;
  for (run_options options : {run_options{.until = 200, .replications = 5},
                              run_options{.replications = 3, .precision = 0.3}}) {
    options.protocol = "sequential";
    const result alone = run(tandem, options);
    const result shared = testing::on_ranks(3, [&](monitor& own) {
      own.on_estimates = [&](const auto& /*latest*/) { CHECK(own.world->rank == 0); };
      result got = run(tandem, options, own);
      CHECK(got.nodes.empty() == (own.world->rank != 0));
      return got;
    });
    CHECK(testing::difference(shared, alone) == "");
    REQUIRE(shared.estimates.size() == alone.estimates.size());
    for (std::size_t index = 0; index < alone.estimates.size(); ++index)
      CHECK(shared.estimates[index].half_width == alone.estimates[index].half_width);
  }
  CHECK(said_on(3, [&](monitor& own) {
          const run_options options{.until = 200, .replications = 4, .max_jobs = 1};
          return run(tandem, options, own).model;
        }) == saying{"error: every replication failed"});
}

TEST_CASE("a sweep's rows come to the first rank in order, and its error ends the others") {
  const auto rows_until = [](std::size_t bad_point) {
    return said_on(3, [&](monitor& own) {
      std::string rows;
      const auto make = [](const std::vector<std::string>& values) {
        return load("mm1", {.run = {{"until", values[0]}, {"warmup", "0"}}});
      };
      const auto done = [&](std::size_t point, const attempt& one) {
        CHECK(own.world->rank == 0);
        if (point == bad_point) throw run_error("full after " + rows);
        rows += std::to_string(static_cast<int>(one.result.end_time));
      };
      CHECK(sweep(grid({{"until", {"1", "2", "3", "4", "5", "6", "7"}}}), make, done, own));
      return rows;
    });
  };
  CHECK(rows_until(7) == "1234567");
  CHECK(rows_until(3) == "error: full after 123");
}

}  // namespace
