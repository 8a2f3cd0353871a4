// What a user's kind throws stays as it is, and its node can be named.
#include <unistd.h>

#include <filesystem>
#include <tryst/sim.hpp>

#include "simulator/support/thread_cluster.hpp"
#include "simulator/support/ways.hpp"
#include "trial.hpp"

namespace {

using namespace trial;
namespace sim = tryst::sim;

struct jam : std::runtime_error {
  jam() : runtime_error("jammed") {}
};

struct own_words : std::exception {
  const char* what() const noexcept override { return "jammed"; }
};

/// Throws from the function that `failing` names.
template <class Error>
struct faulty {
  const std::string* failing;

  explicit faulty(const std::string& hook) : failing(&hook) {}
  faulty(const faulty& other) : failing(other.failing) { pass("copy"); }
  faulty& operator=(const faulty&) = delete;
  ~faulty() = default;

  void pass(std::string_view hook) const {
    if (hook == *failing) throw Error();
  }
  void on_start(sim::node_context& /*context*/) const { pass("on_start"); }
  void on_arrival(sim::node_context& context, sim::job /*job*/) const {
    pass("on_arrival");
    context.set_timer(1);
  }
  void on_timer(sim::node_context& /*context*/, std::uint64_t /*tag*/) const { pass("on_timer"); }
  void persist(sim::archive& /*saved*/) const { pass("persist"); }
};

template <class Error>
sim::model feeding_faulty(const std::string& hook) {
  sim::model made;
  const sim::nodes in = made.add("in", sim::source{.interarrival = 2, .jobs = 3});
  made.link(in, made.add("press", sim::custom(faulty<Error>(hook))));
  return made;
}

/// What the program would print for an error of that type.
template <class Error>
std::string shown_for(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error&) {
    return sim::explain_exception();
  }
  return {};
}

TEST_CASE(
    "a user's exception comes out unchanged and is traced to its node, under every protocol") {
  std::string hook;
  const sim::model jamming = feeding_faulty<jam>(hook);
  const sim::model wordy = feeding_faulty<own_words>(hook);
  auto ways = testing::every_protocol({.processors = 2});
  ways.push_back(testing::sequentially({}));
  for (const auto& [failing, message] :
       {std::pair{"on_start", "at time 0, 'press' failed in on_start: jammed"},
        {"on_arrival", "at time 2, 'press' failed in on_arrival: jammed"},
        {"on_timer", "at time 3, 'press' failed in on_timer: jammed"},
        {"copy", "copying the state of 'press' failed: jammed"}}) {
    hook = failing;
    for (const sim::run_options& way : ways) {
      CAPTURE(way.protocol);
      CHECK_THROWS_WITH_AS(sim::run(jamming, way), "jammed", jam);
      CHECK(shown_for<own_words>([&] { sim::run(wordy, way); }) == message);
    }
  }
}

TEST_CASE("an exception from 'persist' names the node") {
  std::string hook;
  const sim::model jamming = feeding_faulty<jam>(hook);
  sim::monitor watcher;
  const auto path = std::filesystem::temp_directory_path() / ("blame" + std::to_string(getpid()));
  watcher.checkpoint = {.path = path.string(), .seconds = 0};
  hook = "persist";
  CHECK(shown_for<jam>([&] { sim::run(jamming, {.until = 10}, watcher); }) ==
        "'press' failed in persist: jammed");
}

TEST_CASE("an error that already names the node is not given a second place") {
  struct hasty {
    static void on_arrival(sim::node_context& context, sim::job job) { context.send(job, 1e300); }
  };
  sim::model made;
  const sim::nodes in = made.add("in", sim::server{.service = 1, .jobs = 1});
  made.link(in, made.add("press", sim::custom(hasty{})));
  CHECK(
      shown_for<sim::run_error>([&] { sim::run(made); }).starts_with("time overflows at 'press'"));
}

TEST_CASE("an exception from the reader of a kind's keys is traced to its node") {
  load_options options;
  options.kinds.add("mine", [](sim::settings& /*keys*/) -> sim::kind { throw jam(); });
  CHECK(shown_for<jam>([&] { sim::parse("nodes: {press: {kind: mine}}", "m.yaml", options); }) ==
        "reading the keys of 'press' failed: jammed");
}

TEST_CASE("an exception on one of several ranks is traced to its node") {
  const std::string hook = "on_timer";
  const sim::model jamming = feeding_faulty<jam>(hook);
  const auto as_rank = [&](sim::monitor& watcher) { return sim::run(jamming, {}, watcher); };
  CHECK(shown_for<sim::run_error>([&] { testing::on_ranks(2, as_rank); }) ==
        "at time 3, 'press' failed in on_timer: jammed");
}

TEST_CASE("what is no standard exception comes out as it was thrown") {
  const std::string hook = "on_arrival";
  CHECK(shown_for<int>([&] { sim::run(feeding_faulty<int>(hook)); }) == saying{"'press' failed"});
}

}  // namespace
