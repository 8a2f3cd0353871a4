// What happens to a user's protocol when every process is blocked: timers, orders and recovery.
#include <doctest/doctest.h>

#include <atomic>
#include <tryst/tryst.hpp>

#include "simulator/lp/own_protocols.hpp"
#include "simulator/support/thread_cluster.hpp"

namespace {

using namespace tryst::sim;
using namespace testing;
using namespace std::chrono_literals;

constexpr std::string_view one_job = R"(
  nodes: {a: {kind: source, times: [5]}, b: {kind: sink}}
  links: [a -> b])";

result on_two_ranks(const model& network, const run_options& options) {
  return on_ranks(2, [&](monitor& own) { return run(network, options, own); });
}

/// Has a body and a `recover` that are given as functions.
class made_of final : public protocol {
 public:
  made_of(std::function<void(logical_process&)> body, std::function<void(stall&)> recovery)
      : body_(std::move(body)), recovery_(std::move(recovery)) {}

  void run(logical_process& self) override { body_(self); }
  void recover(stall& all) override { recovery_(all); }

 private:
  std::function<void(logical_process&)> body_;
  std::function<void(stall&)> recovery_;
};

void without_nulls(logical_process& self) {
  while (!self.finished()) {
    self.flush();
    self.receive();
    self.process();
  }
}

TEST_CASE_FIXTURE(adding_protocols, "a protocol's timers expire in order, and take no real time") {
  const auto order = std::make_shared<std::string>();
  const run_options options{
      .protocol = registered([order](logical_process& self) {
        // In hours: a at 3 and 6, and b at 2, 4 and 7.
        for (const int hours : self.index() == 0 ? std::vector{3, 3} : std::vector{2, 2, 3}) {
          tryst::sleep_for(std::chrono::hours(hours));
          *order += self.name();
        }
        textbook(self);
      }),
      .processors = 2};
  CHECK(run(parse(one_job).model, options).end_time == 5);
  CHECK(*order == "babab");
}

TEST_CASE_FIXTURE(adding_protocols, "a time-out waits while recovery can do the work") {
  const auto guarded = [](logical_process& self) {
    while (!self.finished()) {
      self.try_receive() ? static_cast<void>(self.process())
                         : self.wait(tryst::after(1s, [] { throw std::logic_error("too long"); }));
    }
  };
  const model network = parse(R"(
    nodes:
      a: {kind: source, times: [1, 2]}
      b: {kind: server, service: 5}
      c: {kind: server, service: 1}
    links: [a -> b -> c -> b])")
                            .model;
  const run_options options{.until = 50, .protocol = registered<made_of>(guarded, raise_waiting)};
  const result expected = run(network, {.until = 50, .protocol = "sequential"});
  CHECK(run(network, options).digest == expected.digest);
  CHECK(on_two_ranks(network, options).digest == expected.digest);
}

TEST_CASE_FIXTURE(adding_protocols, "time-outs and wake-ups that change nothing hide no deadlock") {
  const auto ticking = [](logical_process& self) {
    while (!self.finished()) {
      // Otherwise p1 might receive its end marker with a job unsent, and close the idle branch.
      self.flush();
      self.try_receive() ? static_cast<void>(self.process()) : self.wait(tryst::after(1ms));
    }
  };
  const auto wake_all = [](stall& all) {
    for (std::size_t index = 0; index < all.size(); ++index) all.wake(index);
  };
  const model network = load("four-servers").model;
  for (const std::string& name :
       {registered(ticking), registered<made_of>(without_nulls, wake_all),
        registered<made_of>(without_nulls, [](stall& all) { all.release(); })}) {
    const result done = run(network, {.protocol = name, .capacity = 0, .processors = 2});
    std::string cycle;
    for (const auto& step : done.deadlock) cycle += step.process + (step.to_output ? ">" : "<");
    CHECK(cycle == "p4<p3<p1>p2>");
  }
  const std::string pausing = registered([](logical_process& self) {
    for (;;) self.pause();
  });
  CHECK_THROWS_AS(run(parse(one_job).model, {.protocol = pausing}), run_error);
}

TEST_CASE_FIXTURE(adding_protocols, "a time-out waits while the end of a pause can do the work") {
  const std::string name = registered([](logical_process& self) {
    if (self.name() == "b") {
      tryst::sleep_for(1s);
      self.pause();
      self.receive();
      self.pause();
    } else if (self.name() == "c") {
      self.wait(tryst::after(2s, [] { throw std::logic_error("too long"); }));
    }
    textbook(self);
  });
  const model network = parse(R"(
    nodes: {a: {kind: source, times: [5]}, b: {kind: server, service: 2}, c: {kind: sink}}
    links: [a -> b -> c])")
                            .model;
  CHECK(run(network, {.protocol = name}).end_time == 7);
  CHECK(on_two_ranks(network, {.protocol = name}).end_time == 7);
}

TEST_CASE_FIXTURE(adding_protocols, "wake-ups that change nothing keep no timer from expiring") {
  const auto sleeper = [](logical_process& self) {
    if (self.name() == "a") tryst::sleep_for(1h);
    textbook(self);
  };
  const auto stalls = std::make_shared<std::atomic<int>>();
  const run_options options{.protocol = registered<made_of>(sleeper, [stalls](stall& all) {
                              ++*stalls;
                              all.wake(1);
                            })};
  CHECK(run(parse(one_job).model, options).end_time == 5);
  CHECK(*stalls == 1);
  CHECK(on_two_ranks(parse(one_job).model, options).end_time == 5);
}

TEST_CASE_FIXTURE(adding_protocols, "a process goes on after an exception has ended its wait") {
  const auto ended = std::make_shared<std::string>();
  const std::string name = registered([ended](logical_process& self) {
    if (self.name() == "a") {
      tryst::sleep_for(1h);
    } else {
      if (!tryst::with_timeout(1s, [&] { self.receive(); })) *ended += "time-out, ";
      tryst::channel<int> closed;
      closed.close();
      try {
        self.wait(tryst::on_receive(closed, [](int) {}));
      } catch (const tryst::channel_closed&) {
        *ended += "closed";
      }
    }
    textbook(self);
  });
  CHECK(run(parse(one_job).model, {.protocol = name}).end_time == 5);
  CHECK(*ended == "time-out, closed");
}

TEST_CASE_FIXTURE(adding_protocols, "a pause is not ended by an order from before it began") {
  const auto log = std::make_shared<std::string>();
  const auto body = [log](logical_process& self) {
    if (self.name() == "a") {
      tryst::sleep_for(1h);
      self.pause();
      *log += "goes on";
    }
    textbook(self);
  };
  const auto wake_sleeper = [log, is_first = true](stall& all) mutable {
    if (std::exchange(is_first, false)) all.wake(0);
    if (all[0].state() == logical_process::activity::paused) *log += "seen paused, ";
  };
  run(parse(one_job).model, {.protocol = registered<made_of>(body, wake_sleeper)});
  CHECK(*log == "seen paused, goes on");
}

TEST_CASE_FIXTURE(adding_protocols, "a release of nobody does not keep nulls going round") {
  const model network = parse(R"(
    nodes:
      a: {kind: source, times: [1]}
      b: {kind: server, service: 5}
      fork: {kind: fork, route: alternate}
      out: {kind: sink}
    links: [a -> b -> fork -> b, fork -> out])")
                            .model;
  const std::string name = registered<made_of>(textbook, [](stall& all) { all.release(); });
  // The job is served twice.
  CHECK(run(network, {.protocol = name}).end_time == 11);
}

TEST_CASE_FIXTURE(adding_protocols, "a request ends a wait, though take_control read it first") {
  const std::string name = registered([](logical_process& self) {
    if (self.name() == "b") {
      self.inputs()[0].request_null();
    } else {
      while (!self.outputs()[0].is_requested()) {
        tryst::yield();
        self.take_control();
        self.wait();
      }
    }
    textbook(self);
  });
  CHECK(run(parse(one_job).model, {.protocol = name, .processors = 1}).end_time == 5);
}

TEST_CASE_FIXTURE(adding_protocols,
                  "a step is not taken if recovery moves a clock while it waits") {
  const model network = parse(R"(
    nodes:
      a: {kind: source, times: [20]}
      b: {kind: source, times: [6]}
      c: {kind: source, times: [0, 7]}
      m: {kind: server, service: 1}
      out: {kind: sink}
    links: [a -> m, b -> m, c -> m, m -> out])")
                            .model;
  const auto body = [](logical_process& self) {
    if (self.name() == "m") {
      input_link& from_c = self.inputs()[2];
      for (const bool is_first : {true, false}) {
        for (from_c.skip_nulls(); !from_c.holds_job(); from_c.skip_nulls()) from_c.receive();
        if (is_first) self.process(from_c);
      }
      // This null is safe to use. Once it has become one for 20, the job for 7 is the earliest.
      self.inputs()[0].raise_clock({0});
      CHECK(self.process() == 0);
    } else if (self.name() != "c") {
      self.pause();
    }
    textbook(self);
  };
  const auto raise_a = [](stall& all) {
    const input_link& from_a = all[3].inputs()[0];
    all.raise_clock(from_a, all.lower_bound(from_a));
  };
  const run_options options{
      .protocol = registered<made_of>(body, raise_a), .capacity = 0, .processors = 1};
  CHECK(run(network, options).end_time == 21);
}

TEST_CASE_FIXTURE(adding_protocols, "recover sees the same of a process on every rank") {
  const model network = parse(R"(
    nodes:
      a: {kind: source, times: [3]}
      b: {kind: server, service: {dist: sequence, values: [7, 5, 2]}}
      c: {kind: sink}
    links: [a -> b -> c])")
                            .model;
  const auto body = [](logical_process& self) {
    if (self.name() == "a") self.process();
    if (self.name() == "b") {
      self.receive();
      self.process();
    }
    self.pause();
    textbook(self);
  };
  std::atomic<int> right = 0;
  const auto look = [&right](stall& all) {
    if (all[1].state() != logical_process::activity::paused) return;
    // The job comes at 3 and leaves at 10. The next would take 5.
    const output_link& out = all[1].outputs()[0];
    right += static_cast<int>(all[0].finished() && !all[1].finished() &&
                              out.lower_bound().time == 15 && out.next_lookahead() == 5 &&
                              all[1].last_sent().size() == 1 && all[1].last_sent()[0].by == &out &&
                              all[1].last_sent()[0].arrives.time == 10);
  };
  const run_options options{.resolution = 1, .protocol = registered<made_of>(body, look)};
  on_ranks(3, [&](monitor& own) { return run(network, options, own); });
  CHECK(right == 3);
}

TEST_CASE_FIXTURE(adding_protocols,
                  "a recover that differs between ranks is an error, not a hang") {
  const auto paused = [](logical_process& self) {
    self.pause();
    textbook(self);
  };
  const auto error_if_one = [&](const std::function<void(stall&)>& deed) -> std::string {
    std::atomic<int> calls = 0;
    const std::string name = registered<made_of>(paused, [&](stall& all) {
      if (calls++ == 0) deed(all);
    });
    try {
      on_two_ranks(parse(one_job).model, {.protocol = name});
    } catch (const run_error& error) {
      return error.what();
    }
    return "nothing";
  };
  CHECK(error_if_one([](stall&) { throw std::out_of_range("oops"); }) == "oops");
  const char* const differs = "recover() did not do the same on every rank";
  CHECK(error_if_one([](stall& all) { all.wake(1); }).ends_with(differs));
  CHECK(error_if_one([](stall& all) { all.release(); }).ends_with(differs));
  CHECK(error_if_one([](stall& all) {
          all.raise_clock(all[1].inputs()[0], {1});
        }).ends_with(differs));
}

}  // namespace
