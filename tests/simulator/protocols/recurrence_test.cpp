#include <fmt/format.h>

#include <random>
#include <tryst/sim/experiments.hpp>

#include "random/vectors/kernels.hpp"
#include "simulator/model/trial.hpp"
#include "simulator/support/random_network.hpp"
#include "simulator/support/restore.hpp"
#include "simulator/support/ways.hpp"

namespace {

using namespace tryst::sim;
using namespace testing;
using trial::about;
using trial::saying;

run_options in_batches(run_options options, std::mt19937_64& random) {
  options.protocol = "recurrence";
  options.processors = static_cast<std::uint32_t>(1 + random() % 5);
  options.host = random() % 4 == 0 ? host::thread : host::fibre;
  if (random() % 8 != 0) options.batch = 1 + random() % (random() % 2 == 0 ? 8 : 300);
  options.vectors = static_cast<vectors>(random() % detail::usable_kernels().size());
  return options;
}

result run_yaml(const std::string& yaml) {
  model_file file = parse(yaml);
  file.options.protocol = "recurrence";
  file.options.processors = 2;
  return run(file.model, file.options);
}

std::string refusal(const std::string& yaml) {
  try {
    return run_yaml(yaml), "";
  } catch (const model_error& error) {
    return error.what();
  }
}

TEST_CASE(
    "every thread count, vector path and batch size gives the sequential digest and figures") {
  std::uint64_t reruns = 0;
  std::uint64_t events = 0;
  const std::uint64_t networks = network_count(600);
  for (std::uint64_t seed = 0; seed < networks; ++seed) {
    const model_file file = random_feed_forward(seed);
    const result reference = run(file.model, sequentially(file.options));
    events += reference.events;
    std::mt19937_64 random(seed);
    for (int way = 0; way < 3; ++way) {
      const run_options options = in_batches(file.options, random);
      INFO("network ", seed, ": ", describe(options), ", batch ", options.batch.value_or(0));
      const result got = run(file.model, options);
      REQUIRE(difference(got, reference) == "");
      reruns += got.sync.reruns;
    }
  }
  CHECK(events > 300 * networks);
  CHECK(reruns > networks);
}

TEST_CASE("recurrences take up a run that events began, and hand it back") {
  for (std::uint64_t seed = 0; seed < network_count(400); ++seed) {
    model_file file = random_feed_forward(1'000'000 + seed);
    file.options.until = file.options.until.value_or(200);
    std::mt19937_64 random(seed);
    INFO("network ", seed);
    std::string saved;
    detail::tick time = 0;
    for (int leg = 1; leg <= 4; ++leg) {
      const detail::plan planned(
          file.model.data(), random() % 3 == 0 ? file.options : in_batches(file.options, random));
      monitor unwatched;
      detail::simulation part(planned, unwatched);
      if (leg > 1) testing::restore(part.state, time, saved);
      REQUIRE(part.advance(planned.net.until * (2 * leg - 1) / 8) == status::finished);
      REQUIRE(part.advance(time = planned.net.until * leg / 4) == status::finished);
      saved = detail::state_saver(part.state).next(std::string::npos);
      if (leg == 4)
        REQUIRE(difference(part.collect(), run(file.model, sequentially(file.options))) == "");
    }
  }
}

TEST_CASE("the shipped models give the sequential result at full batches, and to a precision") {
  for (const char* name : {"mm1", "multiplexer", "sliding-window"}) {
    for (const char* precision : {"", "0.1"}) {
      INFO(std::string(name), " ", std::string(precision));
      load_options flags{
          .run = {{"until", "150000"}, {"protocol", "recurrence"}, {"processors", "2"}}};
      if (*precision != 0) flags.run.insert({{"precision", precision}, {"replications", "2"}});
      const model_file file = load(name, flags);
      CHECK(difference(run(file.model, file.options),
                       run(file.model, sequentially(file.options))) == "");
    }
  }
}

std::string window(int size, int jobs, const char* line = "delay") {
  return fmt::format(R"(
nodes:
  in: {{kind: source, interarrival: 0, jobs: {0}}}
  w: {{kind: gate, size: {1}}}
  sender: {{kind: server, service: 1}}
  line: {{kind: {2}, service: 5}}
  receiver: {{kind: server, service: 2}}
  ack: {{kind: {2}, service: 4}}
links: [in -> w -> sender -> line -> receiver -> ack -> w.release])",
                     jobs, size, line);
}

TEST_CASE("a window's throughput is limited by its round trip, and then by its slowest server") {
  const auto throughput = [](const std::string& yaml) {
    return *run_yaml(yaml).node("w").throughput;
  };
  for (const auto& [size, of_delays, of_servers] :
       {std::tuple{1, 1 / 12.0, 1 / 12.0}, {4, 1 / 3.0, 1 / 5.0}, {8, 1 / 2.0, 1 / 5.0}}) {
    CHECK(throughput(window(size, 10'000)) == about(of_delays, 1e-3));
    CHECK(throughput(window(size, 10'000, "server")) == about(of_servers, 1e-3));
  }
}

TEST_CASE("a window of 4 is acknowledged in bursts, under every protocol") {
  const model_file file = parse(window(4, 8));
  for (const std::string_view protocol : protocols()) {
    if (protocol == "basic") continue;
    std::vector<double> releases;
    monitor watcher;
    watcher.on_message = [&](const message_record& each) {
      if (each.from == "ack" && each.type == message_type::job) releases.push_back(each.time);
    };
    run(file.model, {.protocol = std::string(protocol)}, watcher);
    CHECK(releases == std::vector<double>{12, 14, 16, 18, 24, 26, 28, 30});
  }
}

/// Whether the exact value is within the 99.9% interval of the replications, which must be narrow.
void check_covers(const std::vector<double>& sample, double exact) {
  REQUIRE(sample.size() == 10);
  double mean = 0;
  double squares = 0;
  for (const double each : sample) mean += each / 10;
  for (const double each : sample) squares += (each - mean) * (each - mean);
  const double half_width = 4.781 * std::sqrt(squares / 9 / 10);
  CHECK(std::abs(mean - exact) < half_width);
  CHECK(half_width < 0.15 * exact);
}

TEST_CASE("finite buffers lose the share of jobs that theory says") {
  for (const auto& [service, load, loss] : {std::tuple{"1", 0.8, 0.0036392},
                                            {"1", 0.9, 0.0166317},
                                            {"1", 1.0, 0.0508475},
                                            {"{dist: exponential, mean: 1}", 0.9, 0.0508137}}) {
    std::vector<double> losses;
    for (int seed = 1; seed <= 10; ++seed) {
      const node_result queue = run_yaml(fmt::format(R"(
nodes:
  in: {{kind: source, interarrival: {{dist: exponential, rate: {}}}}}
  q: {{kind: server, service: {}, room: 10}}
links: [in -> q]
run: {{until: 300000, warmup: 100, seed: {}}})",
                                                     load, service, seed))
                                    .node("q");
      losses.push_back(queue.dropped / queue.arrivals);
    }
    check_covers(losses, loss);
  }
}

TEST_CASE("a window of 1 over four exponential stages responds in 6.5") {
  model_file file =
      load("sliding-window",
           {.params = {{"size", "1"}}, .run = {{"protocol", "recurrence"}, {"until", "200000"}}});
  std::vector<double> responses;
  for (; file.options.seed <= 10; ++file.options.seed)
    responses.push_back(*run(file.model, file.options).node("window").mean_response);
  check_covers(responses, 6.5);
}

TEST_CASE("a model that does not fit is refused, with the node and the reason") {
  const auto with = [](const std::string& keys, const std::string& links) {
    return refusal("nodes:\n  in: {kind: source, times: [1]}\n  w: {kind: gate, size: 2}\n  q: {" +
                   keys + "}\n  r: {kind: server, service: 1}\nlinks: [" + links +
                   "]\nrun: {until: 9}");
  };
  const std::string server = "kind: server, service: 1";
  const std::string loop = "in -> w -> q -> r -> w.release";
  CHECK(with(server + ", servers: 2", "in -> q") ==
        saying{":4:3: the recurrence protocol cannot run 'q', which has more than one server"});
  CHECK(with(server + ", discipline: lifo", "in -> q") ==
        saying{"'q', which does not serve in order"});
  CHECK(with(server, "in -> q -> r -> q") == saying{"is on the cycle"});
  CHECK(with(server + ", room: 5", loop) ==
        saying{"'q', which is in the window of 'w' and may drop jobs"});
  CHECK(with("kind: delay, service: {dist: exponential, mean: 1}", loop) ==
        saying{"in_order: true"});
  CHECK(with(server, loop + ", in -> r") ==
        saying{"'r', which is in the window of 'w' and does not have exactly one input"});
  CHECK(with(server, loop + ", q -> w.release") == saying{"released by several links"});
  CHECK(with(server, loop).empty());
}

TEST_CASE("a comparison includes recurrences only where they fit") {
  monitor watcher;
  for (const auto& [name, last] : {std::pair{"tandem", "recurrence"}, {"ring", "time-warp"}}) {
    const model_file file = load(name, {.run = {{"until", "200"}}});
    const comparison all = compare(file.model, file.options, watcher);
    CHECK(all.runs.back().result.options.protocol == last);
    CHECK(all.digests_agree());
  }
}

TEST_CASE("a clock that overflows is an error, as it is under the event engine") {
  for (const char* nodes :
       {"in: {kind: source, interarrival: 1e11, jobs: 100}, q: {kind: merge}",
        "in: {kind: source, interarrival: 1, jobs: 100}, q: {kind: server, service: 1e11}",
        "in: {kind: source, interarrival: 1, jobs: 100}, q: {kind: server, service: 1e11, room: "
        "99}",
        "in: {kind: source, times: [1, 2e12]}, q: {kind: delay, service: 1e12}"}) {
    CHECK_THROWS_AS(run_yaml(fmt::format("nodes: {{{}}}\nlinks: [in -> q]", nodes)), run_error);
  }
}

TEST_CASE("jobs on links count towards the limit, unless they would come after the end") {
  const auto with = [](const char* source, const char* delay) {
    return fmt::format(
        "nodes: {{in: {{kind: source, {}}}, out: {{kind: sink}}}}\n"
        "links: [{{path: in -> out, delay: {}}}]\nrun: {{until: 2e6, max_jobs: 1000}}",
        source, delay);
  };
  CHECK(run_yaml(with("interarrival: 1", "2e6")).in_transit == 1'999'999);
  CHECK_THROWS_AS(run_yaml(with("interarrival: 1", "1e6")), run_error);
  CHECK_THROWS_AS(run_yaml(with("interarrival: 0, jobs: 1e9", "0")), run_error);
  CHECK_THROWS_AS(run_yaml(with("interarrival: 0, jobs: 1e9, start: 1", "0")), run_error);
}

TEST_CASE("a run that is stopped has the figures of a run to that time") {
  model_file file = load("sliding-window", {.run = {{"protocol", "recurrence"}, {"warmup", "0"}}});
  monitor watcher;
  watcher.stop = true;
  const result stopped = run(file.model, file.options, watcher);
  CHECK(stopped.status == status::interrupted);
  file.options.until = stopped.end_time;
  CHECK(difference(stopped, run(file.model, sequentially(file.options))) == "");
}

}  // namespace
