#include <sys/resource.h>

#include <algorithm>
#include <ctime>

#include "support.hpp"

namespace tryst::test {
namespace {

using clock = std::chrono::steady_clock;

TEST_CASE("a sleep lasts at least as long as asked") {
  processor there{each_host()};
  run([&] {
    placed_par(on(there, [] {
      const auto start = clock::now();
      sleep_for(2ms);
      CHECK(clock::now() - start >= 2ms);
      sleep_until(start + 4ms);
      CHECK(clock::now() - start >= 4ms);
    }));
  });
}

TEST_CASE("a timer fires while other processes keep the processor busy") {
  channel_or_link<int> c;
  bool fired = false;
  run([&] {
    par([&] { sleep_for(1ms), fired = true; },
        [&] {
          while (!fired) c.in.send(0);
          c.in.close();
        },
        [&] {
          for (const int value : c.out) static_cast<void>(value);
        });
  });
  CHECK(fired);
}

TEST_CASE("timers fire by deadline, and equal ones in the order set, as others are withdrawn") {
  constexpr int count = 200;
  const auto delay = [](int i) { return std::chrono::seconds(1 + i * 37 % 23); };
  channel<int> early;
  numbers fired;
  const auto sleeper = [&](int i) {
    alt(after(delay(i), [&] { fired.push_back(i); }),
        on_receive(early, [](int) {}).when(i % 3 == 0));
  };
  run(
      [&] {
        par([&] { par_for(count, sleeper); },
            [&] {
              sleep_for(1ms);
              while (early.try_send(0)) {
              }
            });
      },
      virtual_time);
  CHECK(fired.size() == count * 2 / 3);
  CHECK(std::is_sorted(fired.begin(), fired.end(), [&](int a, int b) {
    return std::pair(delay(a), a) < std::pair(delay(b), b);
  }));
}

TEST_CASE("virtual time leaps to each timer in turn, across processors") {
  const host kind = each_host();
  processor even{kind};
  processor odd{kind};
  numbers woken;
  const auto tick = [&](int first) {
    for (int day = first; day < 7; day += 2) {
      sleep_until(clock::time_point(day * 24h));
      CHECK(now().time_since_epoch() == day * 24h);
      woken.push_back(day);
    }
  };
  run([&] { placed_par(on(even, [&] { tick(2); }), on(odd, [&] { tick(1); })); }, virtual_time);
  CHECK(woken == numbers{1, 2, 3, 4, 5, 6});
}

TEST_CASE("durations of any type and size are safe") {
  run(
      [] {
        const auto start = now();
        sleep_for(-1s);
        sleep_until(clock::time_point::min());
        sleep_for(std::chrono::duration<double>(0.5));
        sleep_for(std::chrono::duration<long, std::pico>(1));
        CHECK(now() - start == 500ms + 1ns);
      },
      virtual_time);
  CHECK_THROWS_AS(run([] { sleep_for(std::chrono::hours::max()); }), deadlock);
}

/// Some systems count only for the whole program.
long sleeps_of_this_thread() {
  rusage usage{};
#ifdef RUSAGE_THREAD
  getrusage(RUSAGE_THREAD, &usage);
#else
  getrusage(RUSAGE_SELF, &usage);
#endif
  return usage.ru_nvcsw;
}

TEST_CASE("processors with nothing to do use almost no CPU, and are woken by work") {
  processor on_thread{host::thread};
  processor on_fibre{host::fibre};
  link<int> work;
  const auto worker = [&] {
    const long before = sleeps_of_this_thread();
    CHECK(work.receive() == 1);
    // A host that never polls can only have been woken by the send itself.
    CHECK(sleeps_of_this_thread() - before < 20);
  };
  run([&] {
    par([&] { placed_par(on(on_thread, worker), on(on_fibre, worker)); },
        [&] {
          settle();
          const std::clock_t before = std::clock();
          sleep_for(1s);
          // CPU time, unlike wall time, does not grow on a busy machine.
          CHECK(std::clock() - before < CLOCKS_PER_SEC / 20);
          work.send(1);
          work.send(1);
        });
  });
}

}  // namespace
}  // namespace tryst::test
