#include "partition/placement.hpp"

#include <doctest/doctest.h>

#include <csignal>
#include <random>
#include <tryst/sim.hpp>

namespace {

using namespace tryst::sim;

std::vector<double> loads_by_part(const std::vector<double>& loads, std::uint32_t parts) {
  const std::vector<detail::processor_id> owners = detail::cut_chain(loads, parts);
  REQUIRE(std::is_sorted(owners.begin(), owners.end()));
  std::vector<double> sums(parts);
  for (std::size_t index = 0; index < loads.size(); ++index) sums.at(owners[index]) += loads[index];
  return sums;
}

/// Tries every cut.
double least_squares(std::span<const double> loads, std::uint32_t parts) {
  if (loads.empty() || parts == 0) return loads.empty() && parts == 0 ? 0 : HUGE_VAL;
  double best = HUGE_VAL;
  double first = 0;
  for (std::size_t taken = 1; taken <= loads.size(); ++taken) {
    first += loads[taken - 1];
    best = std::min(best, first * first + least_squares(loads.subspan(taken), parts - 1));
  }
  return best;
}

result run_briefly(const std::string& path, std::map<std::string, std::string> flags) {
  flags.insert({{"until", "20"}, {"warmup", "0"}, {"grain", "processor"}});
  const model_file file = load(path, {.run = flags});
  return run(file.model, file.options);
}

TEST_CASE("the chain 4, 8, 8, 4, 2, 2, 4 is cut into loads of 12, 8, 6 and 6") {
  CHECK(loads_by_part({4, 8, 8, 4, 2, 2, 4}, 4) == std::vector<double>{12, 8, 6, 6});
}

TEST_CASE("no other cut of a chain is more even") {
  std::mt19937 random(1);
  for (int trial = 0; trial < 300; ++trial) {
    std::vector<double> loads(1 + random() % 10);
    for (double& each : loads) each = static_cast<double>(random() % 20);
    const auto parts = static_cast<std::uint32_t>(1 + random() % loads.size());
    double squares = 0;
    for (const double each : loads_by_part(loads, parts)) squares += each * each;
    CHECK(squares == least_squares(loads, parts));
  }
}

TEST_CASE("tandems are cut only at their slow links, and evenly") {
  const placement_result places = run_briefly("tandems", {{"processors", "4"}}).placement;
  CHECK(places.least_lookahead >= 10);
  for (const processor_load& each : places.processors) CHECK(each.nodes == 256);
}

TEST_CASE("of two equally even cuts of a ring, the one with lookahead is taken") {
  model ring;
  const nodes station = ring.add("station", 8, server{.service = exponential(1), .jobs = 2});
  for (std::size_t at = 0; at < 8; ++at)
    ring.link(station[at], station[(at + 1) % 8], {.delay = at % 4 == 1 ? 5.0 : 0});
  const placement_result places =
      run(ring, {.until = 10, .grain = grain::processor, .processors = 2}).placement;
  CHECK(places.cut_links == 2);
  CHECK(places.least_lookahead >= 5);
}

TEST_CASE("many sources that feed one queue are cut so that jobs flow one way, in large batches") {
  const model_file file = parse(R"(
    nodes:
      source: {kind: source, count: 6000, interarrival: {dist: exponential, mean: 6000}, jobs: 5}
      queue: {kind: server, service: 0.5}
      sink: {kind: sink}
    links: ["source[*] -> queue", queue -> sink])");
  const result reference = run(file.model, {.protocol = "sequential"});
  for (const char* protocol : {"basic", "null-message", "deadlock-recovery", "window"}) {
    for (const std::uint32_t processors : {2U, 3U}) {
      INFO(protocol, " on ", processors);
      const result done = run(file.model, {.protocol = protocol, .processors = processors});
      CHECK(done.digest == reference.digest);
      CHECK(done.node("sink").processor >= done.node("queue").processor);
      // In step with each other, they would meet at least once for each of the 30,000 jobs.
      CHECK(done.sync.null_messages + done.sync.windows + done.sync.deadlocks < 1000);
    }
  }
}

TEST_CASE("a border of thousands of links, with jobs going both ways, gives the result") {
  const model_file file = parse(R"(
    nodes:
      source: {kind: source, count: 900, processor: 0, interarrival: {dist: exponential, mean: 900}}
      first: {kind: server, count: 900, processor: 1, service: {dist: exponential, mean: 1}}
      relay: {kind: merge, count: 900, processor: 0}
      sink: {kind: sink, processor: 1}
    links:
      - {path: "source[i] -> first[i] -> relay[i] -> sink", for: i in 0..899}
    run: {until: 1000, processors: 2, resolution: 0.1})");
  run_options options = file.options;
  options.protocol = "sequential";
  const std::uint64_t digest = run(file.model, options).digest;
  for (const char* protocol : {"null-message", "deadlock-recovery", "window"}) {
    options.protocol = protocol;
    CHECK(run(file.model, options).digest == digest);
  }
}

TEST_CASE("METIS leaves the program's handlers of signals as they were") {
  for (const int signal : {SIGTERM, SIGABRT}) {
    struct sigaction mine {};
    struct sigaction earlier {};
    struct sigaction found {};
    mine.sa_sigaction = [](int, siginfo_t*, void*) {};
    mine.sa_flags = SA_SIGINFO | SA_RESTART;
    sigaction(signal, &mine, &earlier);
    run_briefly("ring", {{"processors", "2"}});
    sigaction(signal, &earlier, &found);
    CHECK((found.sa_sigaction == mine.sa_sigaction));
    CHECK((static_cast<unsigned>(found.sa_flags) & (SA_SIGINFO | SA_RESTART | SA_RESETHAND)) ==
          static_cast<unsigned>(mine.sa_flags));
  }
}

TEST_CASE("a pinned node runs where it is told, and pins wrap round") {
  model line;
  const nodes from = line.add("from", source{.interarrival = 1, .jobs = 5}, {.processor = 1});
  const nodes via = line.add("via", delay{1}, {.processor = 0});
  line.link(from, via);
  line.link(via, line.add("to", sink{}, {.processor = 3}));
  const result done = run(line, {.processors = 2});
  CHECK(done.node("from").processor == 1);
  CHECK(done.node("via").processor == 0);
  CHECK(done.node("to").processor == 1);
}

TEST_CASE("more processors than nodes, and than cores, still give the result") {
  for (const char* protocol : {"null-message", "deadlock-recovery", "window"}) {
    const result done = run_briefly("ring", {{"processors", "20"}, {"protocol", protocol}});
    CHECK(done.placement.processors.size() == 8);
    CHECK(done.digest == run_briefly("ring", {{"protocol", "sequential"}}).digest);
  }
}

}  // namespace
