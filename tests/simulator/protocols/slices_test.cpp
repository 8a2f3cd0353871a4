// Recurrences over several ranks, with threads in the place of MPI.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <random>
#include <tryst/sim.hpp>

#include "simulator/support/random_network.hpp"
#include "simulator/support/restore.hpp"
#include "simulator/support/thread_cluster.hpp"
#include "simulator/support/ways.hpp"

namespace {

using namespace tryst::sim;
using namespace testing;

run_options in_slices(run_options options, std::optional<std::uint64_t> batch) {
  options.protocol = "recurrence";
  options.batch = batch;
  return options;
}

run_options in_any_slices(const run_options& asked, std::mt19937_64& random) {
  run_options options = in_slices(asked, 1 + random() % (random() % 2 == 0 ? 8 : 100));
  options.processors = static_cast<std::uint32_t>(1 + random() % 3);
  options.host = random() % 8 == 0 ? host::thread : host::fibre;
  return options;
}

result run_sliced(std::uint32_t ranks, const model& network, const run_options& options) {
  return on_ranks(ranks, [&](monitor& own) { return run(network, options, own); });
}

std::string against_sequential(const result& got, const model& network, const run_options& asked) {
  return difference(got, run(network, sequentially(asked)));
}

TEST_CASE("slices of time on 2 to 5 ranks give the sequential digest, figures and intervals") {
  const std::uint64_t networks = network_count(240);
  std::uint64_t slices = 0;
  for (std::uint64_t seed = 0; seed < networks; ++seed) {
    model_file file = random_feed_forward(5'000'000 + seed);
    std::mt19937_64 random(seed);
    if (file.options.until && random() % 3 == 0) file.options.interval = *file.options.until / 5;
    const run_options options = in_any_slices(file.options, random);
    const auto ranks = static_cast<std::uint32_t>(2 + random() % 4);
    INFO("network ", seed, ": ", describe(options), ", batch ", *options.batch, ", ranks ", ranks);
    const result got = run_sliced(ranks, file.model, options);
    REQUIRE(against_sequential(got, file.model, file.options) == "");
    REQUIRE(got.sync.processes.size() == ranks * options.processors);
    slices += got.sync.batches;
  }
  CHECK(slices > 10 * networks);
}

TEST_CASE("after each stretch in slices, the first rank can go on alone under any protocol") {
  for (std::uint64_t seed = 0; seed < network_count(60); ++seed) {
    model_file file = random_feed_forward(6'000'000 + seed);
    file.options.until = file.options.until.value_or(200);
    std::mt19937_64 random(seed);
    const run_options options = in_any_slices(file.options, random);
    INFO("network ", seed);
    const result got = on_ranks(3, [&](monitor& own) {
      const detail::plan planned(file.model.data(), options, 3);
      const detail::plan plain(file.model.data(), sequentially(file.options));
      detail::simulation shared(planned, own, *own.world);
      shared.advance(planned.net.until / 3);
      shared.advance(planned.net.until * 2 / 3);
      if (own.world->rank != 0) return result{};
      monitor unwatched;
      detail::simulation rest(plain, unwatched);
      restore(rest.state, shared.state.until,
              detail::state_saver(shared.state).next(std::string::npos));
      rest.advance(plain.net.until);
      return rest.collect();
    });
    REQUIRE(against_sequential(got, file.model, file.options) == "");
  }
}

TEST_CASE("the shipped models give the sequential result in slices of full size") {
  for (const auto& each :
       {std::pair{"atm-switch", "2e5"}, {"mm1", "2e5"}, {"sliding-window", "1.2e6"}}) {
    INFO(std::string(each.first));
    const model_file file = load(each.first, {.run = {{"until", each.second}}});
    const result got = run_sliced(2, file.model, in_slices(file.options, std::nullopt));
    CHECK(against_sequential(got, file.model, file.options) == "");
    CHECK(got.sync.control_messages > 2);
  }
}

TEST_CASE("a slice's bytes do not grow with its jobs, nor its messages with the ranks") {
  struct cost {
    double messages;
    double bytes;
  };
  // What the last rank tells others for each of its slices. It has about 20.
  const auto cost_of = [](std::uint32_t ranks, std::uint64_t batch) {
    model_file file = load("atm-switch", {.run = {{"warmup", "0"}}});
    std::array<double, 2> slices{};
    std::array<told_count, 2> told{};
    // A run costs something of its own, so it takes the difference between two lengths.
    for (const std::size_t length : {0U, 1U}) {
      file.options.until = (10 + 20 * length) * ranks * batch;
      const result done = on_ranks(ranks, [&](monitor& own) {
        result out = run(file.model, in_slices(file.options, batch), own);
        if (own.world->rank + 1 == ranks) told.at(length) = told_by(own);
        return out;
      });
      slices.at(length) = static_cast<double>(done.sync.batches) / ranks;
    }
    return cost{static_cast<double>(told[1].messages - told[0].messages) / (slices[1] - slices[0]),
                static_cast<double>(told[1].bytes - told[0].bytes) / (slices[1] - slices[0])};
  };
  // One message for the sources, and two each for the switch and the sink. The switch holds 15 jobs
  // on average, each of which takes 72 bytes, and the rest is under 1,000.
  for (const auto& way : {std::pair{2U, 100U}, {2U, 5000U}, {12U, 100U}}) {
    INFO(way.first, " ranks, batch ", way.second);
    const cost each = cost_of(way.first, way.second);
    CHECK(each.messages == doctest::Approx(5).epsilon(0.05));
    CHECK(each.bytes < 3500);
  }
}

TEST_CASE("a queue too long for one message is passed on whole") {
  const model_file file =
      load("mm1", {.params = {{"load", "3"}}, .run = {{"until", "4000"}, {"warmup", "0"}}});
  const result got = run_sliced(3, file.model, in_slices(file.options, 1000));
  CHECK(against_sequential(got, file.model, file.options) == "");
  // A slice with a short queue takes 5.
  CHECK(got.sync.control_messages > 6 * got.sync.batches);
}

TEST_CASE("a stop that any rank asks for gives the figures of a run to that time") {
  model_file file = load("sliding-window", {.run = {{"warmup", "0"}}});
  for (const std::uint32_t asking : {0U, 1U, 2U}) {
    const result stopped = on_ranks(3, [&](monitor& own) {
      own.stop = own.world->rank == asking;
      return run(file.model, in_slices(file.options, 50), own);
    });
    CHECK(stopped.status == status::interrupted);
    CHECK(stopped.sync.batches == asking + 1);
    run_options shorter = file.options;
    shorter.until = stopped.end_time;
    CHECK(against_sequential(stopped, file.model, shorter) == "");
  }
}

TEST_CASE("an error in any rank's slice ends the run on all") {
  for (const auto& [nodes, rest, message] : {
           std::tuple{"interarrival: 1e11, jobs: 100}, q: {kind: merge", "", "overflows at 'in'"},
           {"interarrival: 1, jobs: 100}, q: {kind: server, service: 1e11", "", "overflows at 'q'"},
           {"interarrival: 1, jobs: 100}, q: {kind: server, service: 1e11, room: 99", "",
            "overflows at 'q'"},
           {"interarrival: 1}, q: {kind: server, service: 2", "until: 1e9, max_jobs: 90",
            "more than 90 jobs"},
           {"interarrival: 0, jobs: 1e9, start: 1}, q: {kind: sink", "max_jobs: 9",
            "at one instant"},
       }) {
    const model_file file = parse(fmt::format(
        "nodes: {{in: {{kind: source, {}}}}}\nlinks: [in -> q]\nrun: {{{}}}", nodes, rest));
    for (const std::uint32_t ranks : {2U, 5U}) {
      CHECK_THROWS_WITH_AS(run_sliced(ranks, file.model, in_slices(file.options, 4)),
                           doctest::Contains(message), run_error);
    }
  }
}

TEST_CASE("replications may each be cut into slices") {
  const model tandem = load("poisson-tandem").model;
  const run_options asked{.until = 500, .replications = 5};
  run_options options = in_slices(asked, 40);
  options.ranks = 2;
  const result got = run_sliced(4, tandem, options);
  CHECK(against_sequential(got, tandem, asked) == "");
  CHECK(got.options.ranks == 2U);
}

TEST_CASE("a run whose jobs are watched one by one keeps to one rank, and says why") {
  const model tandem = load("poisson-tandem").model;
  for (const std::string_view wish : {"a trace", "records", "a precision"}) {
    run_options asked{.until = 200};
    if (wish == "a precision") asked = {.replications = 3, .precision = 0.3};
    run_options options = in_slices(asked, 40);
    options.ranks = 2;
    const result got = on_ranks(2, [&](monitor& own) {
      if (wish == "a trace") own.on_message = [](const auto& /*hop*/) {};
      if (wish == "records") own.on_visit = [](const auto& /*row*/) {};
      return run(tandem, options, own);
    });
    CHECK(against_sequential(got, tandem, asked) == "");
    REQUIRE(!got.warnings.empty());
    CHECK(got.warnings[0].starts_with(
        fmt::format("with {}, the recurrence protocol runs on one rank", wish)));
  }
}

TEST_CASE("auto gives a long run to recurrences on all the ranks") {
  const model_file file = load("mm1", {.run = {{"until", "1e9"}, {"protocol", "auto"}}});
  const detail::plan planned(file.model.data(), file.options, 3);
  CHECK(planned.first.options.protocol == "recurrence");
  CHECK(planned.first.options.ranks == 3U);
}

}  // namespace
