// The experiments of Ryang (1990), on 1, 2 and 4 processors and both kinds of host. `n` marks a
// null.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <tryst/sim.hpp>

#include "simulator/support/random_network.hpp"
#include "simulator/support/ways.hpp"

namespace {

using namespace tryst::sim;
using namespace testing;

constexpr int deadlock = -1;
const run_options textbook{.nulls = null_rule::eager, .capacity = 0};

const std::vector<double> input_b{5,  7,  13, 18, 21, 25, 30, 33, 35, 36,
                                  41, 47, 52, 57, 60, 66, 73, 77, 80, 84};
const std::vector<double> input_c{1,   11,  23,  35,  45,  56,  70,  81,  93,  105,
                                  116, 127, 140, 150, 162, 173, 188, 199, 210, 220};

std::vector<double> evenly(double gap) {
  std::vector<double> times;
  for (int job = 0; job < 20; ++job) times.push_back(3 + job * gap);
  return times;
}

struct branches {
  std::vector<double> services;
  /// Otherwise the first gets every job.
  bool alternating;
};

const std::array<branches, 4> rows{
    {{{2, 10}, true}, {{2, 10}, false}, {{10, 2}, false}, {{2, 5, 10}, true}}};

model fork_merge(const branches& shape, std::vector<double> times,
                 std::uint32_t room_at_merge = 0) {
  model made;
  const nodes from = made.add("source", source{.times = std::move(times)});
  const nodes split = made.add("fork", tryst::sim::fork{}, {.route = routing::alternate});
  const nodes meet = made.add("merge", merge{});
  made.link(from, split);
  for (std::size_t branch = 0; branch < shape.services.size(); ++branch) {
    const nodes serving =
        made.add(fmt::format("server{}", branch), server{.service = shape.services[branch]});
    made.link(split, serving, {.weight = shape.alternating || branch == 0 ? 1 : 0});
    made.link(serving, meet, {.capacity = room_at_merge});
  }
  made.link(meet, made.add("sink", sink{}));
  return made;
}

struct traced {
  result outcome;
  /// Such as `3 7n 17`, by `from>to`.
  std::map<std::string, std::string> links;
};

traced trace(const model& network, const run_options& options) {
  traced all;
  monitor watcher;
  watcher.on_message = [&](const message_record& each) {
    if (each.type == message_type::end) return;
    std::string& seen = all.links[each.from + ">" + each.to];
    seen += fmt::format("{}{}{}", seen.empty() ? "" : " ", each.time,
                        each.type == message_type::job ? "" : "n");
  };
  all.outcome = run(network, options, watcher);
  return all;
}

int nulls_at_sink(const model& network, const run_options& options) {
  const result done = run(network, options);
  return done.status == status::deadlock ? deadlock
                                         : static_cast<int>(done.sync.links.back().null_messages);
}

TEST_CASE("a tandem of 5 and 10 sends 8, 13 and then 18, 28") {
  for (const run_options& options : every_placement({.protocol = "basic", .capacity = 0})) {
    traced got = trace(load("tandem").model, options);
    CHECK(got.links["first>second"] == "8 13");
    CHECK(got.links["second>sink"] == "18 28");
  }
}

TEST_CASE("without nulls, four servers deadlock in the cycle p4, p3, p1, p2") {
  for (const run_options& options : every_placement({.protocol = "basic", .capacity = 0})) {
    std::string cycle;
    for (const tryst::sim::wait& step : run(load("four-servers").model, options).deadlock) {
      cycle += fmt::format("{} {} {}; ", step.process, step.to_output ? "to" : "from", step.on);
    }
    CHECK(cycle == "p4 from p3; p3 from p1; p1 to p2; p2 to p4; ");
  }
}

TEST_CASE("with eager nulls, four servers send the messages of the published table") {
  for (const run_options& options : every_placement(textbook)) {
    traced got = trace(load("four-servers").model, options);
    CHECK(got.outcome.status == status::finished);
    // First come the opening nulls: a server's own, and its answer to that of p1.
    CHECK(got.links["p1>p2"] == "2n 3 7 17 22");
    CHECK(got.links["p1>p3"] == "2n 3n 7n 17n 22n");
    CHECK(got.links["p2>p4"] == "4n 6n 7 11 21 26");
    CHECK(got.links["p3>p4"] == "3n 5n 6n 10n 20n 25n");
  }
}

TEST_CASE("a fork and merge give the published counts of nulls, and the published deadlocks") {
  const std::array<std::array<int, 3>, 4> expected{
      {{22, deadlock, 22}, {22, deadlock, 22}, {deadlock, deadlock, 22}, {42, deadlock, 43}}};
  for (const run_options& options : every_placement(textbook)) {
    for (std::size_t row = 0; row < rows.size(); ++row) {
      for (std::size_t column = 0; const auto& input : {evenly(9), input_b, input_c}) {
        INFO("row ", row, ", column ", column, ": ", describe(options));
        CHECK(nulls_at_sink(fork_merge(rows[row], input), options) == expected[row][column]);
        ++column;
      }
    }
  }
}

TEST_CASE("evenly spaced jobs deadlock only when all go to the server of 10, 9 apart") {
  for (const run_options& options : every_placement(textbook)) {
    for (std::size_t row = 0; row < rows.size(); ++row) {
      for (const double gap : {11, 10, 9}) {
        CHECK((nulls_at_sink(fork_merge(rows[row], evenly(gap)), options) == deadlock) ==
              (row == 2 && gap == 9));
      }
    }
  }
}

TEST_CASE("the sink sees the published messages before each deadlock") {
  for (const run_options& options : every_placement(textbook)) {
    traced uneven = trace(fork_merge(rows[0], {2, 9, 20, 23, 27, 35}), options);
    CHECK(uneven.links["merge>sink"] == "2n 4 10n 11n 12n 19 22 25n 29");
    CHECK(uneven.outcome.status == status::deadlock);
    traced tied = trace(fork_merge(rows[0], {7, 11, 15, 19, 23, 27, 31}), options);
    CHECK(tied.links["merge>sink"].starts_with("2n 9 10n 13n 17"));
    CHECK(tied.outcome.node("sink").arrivals == 2);
    CHECK(tied.outcome.status == status::deadlock);
  }
}

TEST_CASE("room for 10 messages before the merge prevents every one of those deadlocks") {
  for (const run_options& options : every_placement(textbook)) {
    for (const branches& shape : rows) {
      for (const auto& input :
           {evenly(9), input_b, input_c, {2, 9, 20, 23, 27, 35}, {7, 11, 15, 19, 23, 27, 31}}) {
        CHECK(nulls_at_sink(fork_merge(shape, input, 10), options) != deadlock);
      }
    }
    CHECK(nulls_at_sink(fork_merge(rows[2], input_b, 9), options) == deadlock);
  }
}

TEST_CASE("a buffer that may grow reports the size that was needed") {
  const result done = run(fork_merge(rows[2], input_b, auto_capacity), textbook);
  const link_cost& slow = done.sync.links[2];
  CHECK(done.status == status::finished);
  CHECK(slow.grew);
  CHECK(slow.peak_buffer == 10);
}

TEST_CASE("a null that waits in a buffer is replaced by the next message") {
  const traced got = trace(fork_merge(rows[1], input_b, 10), textbook);
  const link_cost& idle = got.outcome.sync.links[4];
  const std::string& received = got.links.at("server1>merge");
  // Its opening null, and an answer to each of the fork's 20.
  CHECK(idle.null_messages == 21);
  CHECK(idle.annihilated > 0);
  CHECK(idle.peak_buffer == 1);
  CHECK(static_cast<std::uint64_t>(std::count(received.begin(), received.end(), 'n')) ==
        21 - idle.annihilated);
}

TEST_CASE("recovery sends no nulls, and cannot help a full link of fixed size") {
  for (const run_options& options :
       every_placement({.protocol = "deadlock-recovery", .capacity = 0})) {
    const result recovered = run(load("four-servers").model, options);
    CHECK(recovered.status == status::finished);
    CHECK(recovered.sync.null_messages == 0);
    CHECK(recovered.sync.deadlocks > 0);
    CHECK(run(fork_merge(rows[2], input_b), options).status == status::deadlock);
  }
}

TEST_CASE("on one processor the costs repeat too") {
  const model network = load("fork-merge-feedback").model;
  const sync_cost first = run(network).sync;
  for (int again = 0; again < 5; ++again) CHECK(run(network).sync.annihilated == first.annihilated);
}

TEST_CASE("nulls on demand are asked for, and the requests count as overhead") {
  const sync_cost cost =
      run(load("four-servers").model, {.nulls = null_rule::demand, .capacity = 0}).sync;
  CHECK(cost.requests > 0);
  CHECK(cost.null_messages <= cost.requests);
  CHECK(cost.null_ratio() == static_cast<double>(cost.null_messages + cost.requests) / 16);
}

}  // namespace
