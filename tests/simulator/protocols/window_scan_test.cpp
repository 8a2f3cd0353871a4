// The scan pays only on many cores, so these tests force it.
#include "protocols/recurrence/window_scan.hpp"

#include <fmt/format.h>

#include <sstream>
#include <tryst/sim/report.hpp>

#include "simulator/model/trial.hpp"
#include "simulator/support/dice.hpp"
#include "simulator/support/random_network.hpp"
#include "simulator/support/ways.hpp"

namespace {

using namespace tryst::sim;
using namespace testing;

/// A tick is a whole unit of time, and most times are 0, 1 or 2. So ties are everywhere.
class window_generator : public dice {
 public:
  using dice::dice;

  model_file make() {
    model_file made{model(), {.seed = below(1000), .resolution = 1}};
    nodes last = add_feed(made.model, "a");
    for (std::size_t left = 1 + below(4) / 3; left > 0; --left)
      last = add_window(made.model, fmt::format("w{}", left), last);
    if (chance(60)) made.options.until = 20 + below(600);
    if (chance(30)) made.options.warmup = number(19);
    return made;
  }

 private:
  /// Some make two copies of each job.
  nodes add_feed(model& into, const std::string& name) {
    source feed{.interarrival = any_duration(), .jobs = 1 + below(150)};
    if (chance(30)) feed.job_class = "b";
    if (chance(40)) feed.bursts = {3, 5 + number(30)};
    if (!chance(15)) return into.add(name, feed);
    const nodes copier = into.add(name, feed, {routing::all});
    const nodes both = into.add(name + "-both", merge{});
    const nodes late = into.add(name + "-late", delay{.service = number(3)});
    into.link(copier, both);
    into.link(copier, late);
    into.link(late, both);
    return both;
  }

  kind any_stage(bool is_last) {
    const std::size_t jobs = below(12) / 11;
    if (chance(40)) return server{.service = any_duration(), .jobs = jobs, .job_class = "a"};
    if (chance(15)) return merge{};
    const duration length = chance(25) ? uniform(0, 20) : any_duration();
    return delay{length, jobs, "a", !is_last || chance(30)};
  }

  /// Returns a node that gets a copy of each job from some place in the window.
  nodes add_window(model& into, const std::string& name, nodes feeder) {
    const std::size_t stages = below(7);
    const std::size_t tapped = below(stages + 1);
    const auto route = [&](std::size_t place) {
      return node_options{place == tapped ? routing::all : routing::random};
    };
    const nodes window = into.add(name, gate{1 + below(chance(75) ? 5 : 40)}, route(0));
    const nodes out = into.add(name + "-out", merge{});
    const bool is_fed_first = chance(50);
    if (is_fed_first) into.link(feeder, window);
    nodes last = window;
    for (std::size_t place = 0; place < stages; ++place) {
      if (place == tapped) into.link(last, out);
      const nodes next = into.add(fmt::format("{}-{}", name, place), any_stage(place + 1 == stages),
                                  route(place + 1));
      into.link(std::exchange(last, next), next, {.delay = chance(30) ? 1.0 : 0.0});
    }
    into.link(last, window, {.delay = number(3), .release = true});
    if (tapped == stages) into.link(last, out);
    if (!is_fed_first) into.link(feeder, window);
    if (chance(40)) into.link(add_feed(into, name + "-feed"), window);
    return out;
  }
};

/// A run that has an end time is in two stretches.
result run_scanning(const model& network, run_options options, bool is_forced = true) {
  options.protocol = "recurrence";
  const detail::plan planned(network.data(), options);
  monitor unwatched;
  detail::simulation whole(planned, unwatched);
  whole.state.always_scans = is_forced;
  if (options.until) whole.advance(planned.net.until / 3);
  whole.advance(planned.net.until);
  result got = whole.collect();
  for (node_result& each : got.nodes) each.by_class = each.classes_seen.all();
  return got;
}

TEST_CASE("a window's scan gives the sequential result, whatever the processors and the batch") {
  const std::uint64_t networks = network_count(500);
  std::uint64_t scanned = 0;
  for (std::uint64_t seed = 0; seed < networks; ++seed) {
    const model_file file = first_valid(window_generator(seed), &window_generator::make);
    const result reference = run(file.model, sequentially(file.options));
    dice random(seed);
    for (const bool is_forced : {true, true, false}) {
      run_options options = file.options;
      options.processors = static_cast<std::uint32_t>((is_forced ? 2 : 1) + random.below(7));
      options.host = random.chance(5) ? host::thread : host::fibre;
      options.batch = is_forced ? 1 + random.below(random.chance(40) ? 6 : 200) : 100;
      INFO("network ", seed, ", ", options.processors, " processors, batch ", *options.batch);
      const result got = run_scanning(file.model, options, is_forced);
      REQUIRE(difference(got, reference) == "");
      scanned += static_cast<std::uint64_t>(got.sync.window_scans > 0);
    }
  }
  CHECK(scanned > networks * 3 / 2);
}

TEST_CASE("a scan in any number of chunks acknowledges a window of 4 at 12, 14, 16, 18, 24, ...") {
  using rule = detail::passage::rule;
  using ticks = std::vector<detail::tick>;
  const ticks arrivals(8, 0);
  const ticks sender(8, 1);
  const ticks receiver(8, 2);
  const detail::window_batch batch{
      arrivals,
      {{sender.data(), rule::one_at_a_time, 0, 5}, {receiver.data(), rule::one_at_a_time, 0, 4}},
      ticks(4, -1),
      detail::never};
  detail::buffer_pool pool;
  detail::worker_group alone(detail::portable_kernels, pool);
  for (std::size_t chunks = 1; chunks <= 8; ++chunks) {
    const detail::window_times times = solve_window(batch, chunks, alone);
    CHECK(ticks(times.releases.data(), times.releases.data() + times.passed) ==
          ticks{12, 14, 16, 18, 24, 26, 28, 30});
    CHECK(times.last_departures == ticks{19, 26});
  }
}

TEST_CASE("a larger window needs more cores for its scan to pay, and two are never enough") {
  const std::vector<detail::tick> arrivals(500'000);
  const auto cores_needed = [&](std::size_t places) {
    const detail::window_stage server{nullptr, detail::passage::rule::one_at_a_time, 0, 0};
    const detail::window_batch batch{
        arrivals, {server, server}, std::vector<detail::tick>(places), detail::never};
    std::size_t cores = 1;
    while (cores < 1000 && !scan_pays(batch, cores)) ++cores;
    return cores;
  };
  CHECK(cores_needed(1) > 2);
  CHECK(cores_needed(4) < cores_needed(8));
  CHECK(cores_needed(8) <= 12);
  CHECK(cores_needed(1000) == 1000);
}

TEST_CASE("processors that take turns on a core do not count towards a scan") {
  model_file file = load("sliding-window", {.run = {{"until", "400000"}, {"processors", "12"}}});
  file.options.host = host::fibre;
  CHECK(run_scanning(file.model, file.options, false).sync.window_scans == 0);
  const result forced = run_scanning(file.model, file.options);
  std::ostringstream report;
  write_text(report, forced);
  CHECK(forced.sync.window_scans > 0);
  CHECK(report.str() == trial::saying{fmt::format("{} matrix scans", forced.sync.window_scans)});
  file.options.host = host::thread;
  file.options.cores = 2;
  CHECK(run_scanning(file.model, file.options, false).sync.window_scans == 0);
}

TEST_CASE("a scan is exact near the end of the clock, and past it the run fails") {
  const auto with = [](const char* start, const char* service) {
    return parse(fmt::format(R"(
nodes:
  in: {{kind: source, start: {}, interarrival: 1024, jobs: 100}}
  w: {{kind: gate, size: 3}}
  q: {{kind: server, service: {}}}
links: [in -> w -> q -> w.release]
run: {{resolution: 1, processors: 4, host: fibre, batch: 128}})",
                             start, service));
  };
  // The clock ends at 2.3e18.
  for (const model_file& file : {with("0", "2e16"), with("2.3e18", "4096")}) {
    const result got = run_scanning(file.model, file.options);
    CHECK(got.sync.window_scans > 0);
    CHECK(difference(got, run(file.model, sequentially(file.options))) == "");
  }
  for (const model_file& file : {with("0", "2e18"), with("2.3e18", "1e15")})
    CHECK_THROWS_AS(run_scanning(file.model, file.options), run_error);
}

TEST_CASE("a gate that sends some jobs past its window still gives the sequential result") {
  for (const char* route : {"random", "alternate", "all"}) {
    const model_file file = parse(fmt::format(R"(
nodes:
  in: {{kind: source, interarrival: 1, jobs: 200}}
  w: {{kind: gate, size: 30, route: {}}}
  q: {{kind: server, service: 2}}
  out: {{kind: sink, count: 3}}
links: [in -> w -> q -> w.release, "w -> out[*]"]
run: {{until: 1000, processors: 3, host: fibre}})",
                                              route));
    CHECK(difference(run_scanning(file.model, file.options),
                     run(file.model, sequentially(file.options))) == "");
  }
}

}  // namespace
