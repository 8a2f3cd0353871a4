// The mistakes of a node that is written as a process, and how a process ends.
#include <doctest/doctest.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <filesystem>
#include <tryst/tryst.hpp>

#include "simulator/model/trial.hpp"
#include "simulator/nodes/process_models.hpp"
#include "simulator/support/random_network.hpp"

namespace {

using namespace tryst::sim;
using namespace testing;
using namespace testing::processes;
using trial::saying;

// Errors and refusals.

TEST_CASE(
    "a process that breaks its lookahead is named under every protocol, even if it catches that") {
  const auto hasty = [](process_context& self) {
    for (;;) {
      const job next = self.receive();
      self.hold(1);
      try {
        self.send(next);
      } catch (const std::exception&) {
      }
    }
  };
  for (const run_options& options : ways_for_processes()) {
    CHECK(
        message_of<run_error>([&] { run(line({4}, process(hasty, {.lookahead = 2})), options); }) ==
        "at time 5, 'p' broke its declared lookahead of 2: it sent a job to leave at 5, only 1 "
        "after the arrival that caused it");
  }
}

TEST_CASE("a process's lookahead counts from the arrival of the last job that it received") {
  // The second job is received at 3, and goes at once. So does the first, which came long before.
  const auto in_pairs = [](process_context& self) {
    const job first = self.receive();
    self.hold(3);
    const job second = self.receive();
    self.send(first);
    self.send(second);
  };
  const kind pairing = process(in_pairs, {.lookahead = 2});
  CHECK(departures(line({0, 1}, pairing)) == times{3, 3});
  CHECK(message_of<run_error>([&] {
          run_alone(line({0, 1.5}, pairing));
        }) == saying{"at 3, only 1.5 after"});
}

TEST_CASE("what a process throws comes out of the run, and names the node") {
  const auto jam = [](process_context& self) {
    self.receive();
    throw std::domain_error("jammed");
  };
  for (const run_options& options : ways_for_processes()) {
    CHECK(message_of<std::domain_error>([&] { run(line({2}, process(jam)), options); }) ==
          "at time 2, 'p' failed in its process: jammed");
  }
}

TEST_CASE("a process may not wait for a length that is negative or beyond the clock") {
  const auto failure = [](auto body) {
    return message_of<run_error>([&] { run_alone(line({1}, process(body))); });
  };
  CHECK(failure([](process_context& self) { self.hold(-1); }) ==
        saying{"'p' asked for a delay of -1"});
  CHECK(failure([](process_context& self) { self.try_receive_for(NAN); }) ==
        saying{"a delay of nan"});
  CHECK(failure([](process_context& self) { self.hold(1e300); }) ==
        saying{"time overflows at 'p'"});
  CHECK_THROWS_AS(process(nullptr), setting_error);
  CHECK_THROWS_AS(process_server(1, -1), setting_error);
}

TEST_CASE("a process that loops without letting time pass is an error, and not a hang") {
  const auto failure = [](auto call) {
    const auto body = [call](process_context& self) {
      for (;;) call(self);
    };
    return message_of<run_error>([&] { run_alone(line({1}, process(body))); });
  };
  const saying loops{"at time 0, 'p' loops without letting time pass"};
  CHECK(failure([](process_context& self) { self.hold(0); }) == loops);
  CHECK(failure([](process_context& self) { self.try_receive_for(0); }) == loops);
}

TEST_CASE("a process that uses the runtime is told so in the same way under every protocol") {
  const std::vector<std::function<void()>> calls{
      [] { tryst::sleep_for(std::chrono::milliseconds(1)); },
      [] { tryst::channel<int>().receive(); }, [] { tryst::par([] {}, [] {}); }};
  for (const auto& call : calls) {
    const auto body = [call](process_context& self) {
      self.send(self.receive());
      call();
    };
    for (const run_options& options : ways_for_processes()) {
      INFO(describe(options));
      CHECK(message_of<tryst::usage_error>([&] { run(line({1}, process(body)), options); }) ==
            saying{"the process of 'p' cannot use the runtime's channels, timers or PAR"});
    }
  }
}

TEST_CASE("a cycle of processes with no lookahead is refused, and told to declare one") {
  model network;
  const nodes p = network.add("p", process_server(1));
  network.link(p, p);
  CHECK(message_of<model_error>([&] { run_alone(network, {.until = 1}); }) ==
        saying{"a node of your own a 'lookahead'"});
}

TEST_CASE("the limit on jobs sees the queue of a process") {
  CHECK(message_of<run_error>([] { run_alone(mm1(2), {.until = 1e6, .max_jobs = 1000}); }) ==
        saying{"'p'"});
}

TEST_CASE("so it does the jobs that a node sends as it starts") {
  const auto flood = [](process_context& self) {
    for (;;) self.send(self.create(), 1);
  };
  for (const kind& each :
       {process(flood), kind(delay{.service = exponential(1), .jobs = 50'000})}) {
    const model network = line({1}, each);
    for (const run_options& options : every_placement({.until = 100, .max_jobs = 1000})) {
      INFO(describe(options));
      CHECK(message_of<run_error>([&] { run(network, options); }) == saying{"more than 1000 jobs"});
    }
  }
}

TEST_CASE("whatever must copy a node refuses a process before it starts, and says why") {
  std::atomic<bool> started = false;
  const model network = line_from({.interarrival = exponential(1)},
                                  process([&](process_context&) { started = true; }));
  const auto refusal = [&](const char* protocol, monitor& watcher) {
    return message_of<model_error>(
        [&] { run(network, {.until = 10, .protocol = protocol}, watcher); });
  };
  monitor watcher;
  CHECK(refusal("time-warp", watcher) ==
        saying{"'p': it is a process, and a stack cannot be copied"});
  CHECK(refusal("recurrence", watcher) == saying{"is of a kind of your own"});
  CHECK(message_of<model_error>([&] { adhoc(network, {.until = 10}, {}, watcher); }) ==
        saying{"is of a kind of your own"});
  watcher.checkpoint = {std::filesystem::temp_directory_path() / "tryst-process.checkpoint"};
  CHECK(
      refusal("sequential", watcher) ==
      saying{"'p' cannot be saved in a checkpoint: it is a process, and a stack cannot be copied"});
  CHECK(!std::filesystem::exists(watcher.checkpoint->path));
  CHECK(!started);
}

TEST_CASE("compare leaves time-warp out for a model with a process") {
  monitor watcher;
  const comparison all = compare(mm1(0.5), {.until = 100, .processors = 2}, watcher);
  CHECK(all.runs.size() > 3);
  CHECK(all.digests_agree());
  for (const attempt& each : all.runs) CHECK(each.result.options.protocol != "time-warp");
}

/// Limits the address space while it lives, if the system lets it.
class address_limit {
 public:
  explicit address_limit(std::size_t bytes) : bytes_(bytes) {
    getrlimit(RLIMIT_AS, &before_);
    const rlimit lower{bytes, before_.rlim_max};
    setrlimit(RLIMIT_AS, &lower);
  }
  ~address_limit() { setrlimit(RLIMIT_AS, &before_); }

  bool works() const {
    void* const all = mmap(nullptr, bytes_, PROT_NONE, MAP_PRIVATE | MAP_ANON, -1, 0);
    return all == MAP_FAILED || munmap(all, bytes_) != 0;
  }

 private:
  std::size_t bytes_;
  rlimit before_{};
};

// A sanitizer needs more address space than any such limit.
TEST_CASE("more processes than there is room for are an error" *
          doctest::skip(TRYST_SLOWDOWN > 1)) {
  model network;
  network.add("p", 20'000, process_server(1));
  const address_limit limit(std::size_t{16} << 30U);
  if (!limit.works()) return;
  CHECK(message_of<run_error>([&] { run_alone(network); }) ==
        saying{"there is no room for the stack of 'p["});
}

// Exceptions, and the end of a process.

template <class Action>
struct at_scope_exit {
  Action action;
  ~at_scope_exit() { action(); }
};
template <class Action>
at_scope_exit(Action) -> at_scope_exit<Action>;

TEST_CASE("processes that wait in handlers and destructors each keep their own exception") {
  std::atomic<int> right = 0;
  const auto body = [&](process_context& self) {
    try {
      const at_scope_exit slowly{[&] {
        self.hold(1 + 3 * self.uniform());
        right += std::uncaught_exceptions() == 1;
      }};
      throw std::runtime_error(self.name());
    } catch (...) {
      self.hold(1 + 3 * self.uniform());
      right += std::uncaught_exceptions() == 0 && explain_exception() == self.name();
    }
    right += !std::current_exception();
  };
  model network;
  network.add("p", 8, process(body));
  for (const run_options& options : ways_for_processes({.until = 10, .interval = 1})) {
    right = 0;
    try {
      throw std::logic_error("the caller's");
    } catch (...) {
      run(network, options);
      CHECK(explain_exception() == "the caller's");
    }
    CHECK(right == 3 * 8);
  }
}

/// A process that calls `wait` with a local variable, and counts how often that is destroyed.
template <class Wait>
kind counting_ends(std::atomic<int>& ends, Wait wait) {
  return process([&ends, wait](process_context& self) {
    const at_scope_exit counted{[&] { ++ends; }};
    wait(self);
    ends += 100;
  });
}

TEST_CASE(
    "when the run ends, a waiting process's variables are destroyed, and it goes no further") {
  const std::vector<void (*)(process_context&)> waits{
      [](process_context& self) { self.receive(), self.receive(); },
      [](process_context& self) { self.receive(), self.try_receive_for(100); },
      [](process_context& self) { self.hold(100); },
      [](process_context& self) {
        try {
          throw std::runtime_error("being handled");
        } catch (const std::exception&) {
          self.hold(100);
        }
      },
      [](process_context& self) {
        try {
          self.hold(100);
        } catch (...) {
          self.hold(1);
        }
      },
      [](process_context& self) {
        const job kept = self.receive();
        const at_scope_exit tidy{
            [&] { self.hold(1), self.try_receive_for(1), self.send(kept), self.drop(kept); }};
        self.hold(100);
      },
      [](process_context& self) {
        const at_scope_exit slowly{[&] { self.hold(100); }};
        throw std::runtime_error("on its way");
      }};
  for (std::size_t index = 0; index < waits.size(); ++index) {
    for (const run_options& options : ways_for_processes({.until = 10})) {
      INFO("wait ", index, ": ", describe(options));
      std::atomic<int> ends = 0;
      CHECK(run(line({1}, counting_ends(ends, waits[index])), options).node("p").departures == 0);
      CHECK(ends == 1);
    }
  }
}

TEST_CASE("a process is unwound after a run that fails, is interrupted or deadlocks") {
  std::atomic<int> ends = 0;
  const kind forwarding = counting_ends(ends, [](process_context& self) {
    for (;;) self.send(self.receive());
  });
  monitor watcher;
  model network = line_from({.interarrival = 1}, forwarding);
  const run_options options{.until = 1e9, .processors = 2};
  SUBCASE("fails") {
    network.add("q", process([](process_context& self) { self.hold(5), self.hold(-1); }));
    CHECK_THROWS_AS(run_alone(network, options), run_error);
  }
  SUBCASE("is interrupted") {
    network.add("q", process([&](process_context& self) { self.hold(5), watcher.stop = true; }));
    CHECK(run(network, options, watcher).status == status::interrupted);
  }
  SUBCASE("deadlocks") {
    // Without null messages, each waits to hear from the other.
    model ring;
    const nodes p = ring.add("p", forwarding);
    const nodes q = ring.add("q", server{.service = 1});
    ring.link(ring.add("in", source{.times = times{1}}), p);
    ring.link(p, q);
    ring.link(q, p);
    CHECK(run(ring, {.until = 10, .protocol = "basic"}).status == status::deadlock);
  }
  CHECK(ends == 1);
}

TEST_CASE("a process that cannot be unwound is given up, and its function is still destroyed") {
  const std::vector<void (*)(process_context&)> bodies{
      [](process_context& self) {
        for (;;) {
          try {
            self.absorb(self.receive());
          } catch (...) {
          }
        }
      },
      [](process_context& self) { const at_scope_exit slowly{[&] { self.hold(100); }}; },
      [](process_context& self) {
        const at_scope_exit greedy{[&] { self.receive(); }};
        self.hold(100);
      },
      [](process_context& self) {
        const at_scope_exit patient{[&] {
          while (!self.try_receive_for(1)) continue;
        }};
        self.hold(100);
      }};
  const std::terminate_handler before = std::get_terminate();
  const auto token = std::make_shared<int>();
  for (const auto body : bodies) {
    const auto with_token = [body, token](process_context& self) { body(self); };
    CHECK(run(line({1}, process(with_token)), {.until = 10, .processors = 2}).status ==
          status::finished);
  }
  CHECK(token.use_count() == 1);
  CHECK((std::get_terminate() == before));
  CHECK(std::uncaught_exceptions() == 0);
}

}  // namespace
