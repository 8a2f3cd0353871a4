#include "protocols/placement.hpp"

#include <doctest/doctest.h>

#include <random>
#include <tryst/sim.hpp>

namespace {

using namespace tryst::sim;

std::vector<double> loads_by_part(const std::vector<double>& loads, std::uint32_t parts) {
  const std::vector<std::uint8_t> owners = detail::cut_chain(loads, parts);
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
