// with_timeout, shielded, and the turns that timers and priorities get.
#include "support.hpp"

namespace tryst::test {
namespace {

TEST_CASE("with_timeout gives the result if it comes in time, and else unwinds the function") {
  run(
      [] {
        const auto start = now();
        CHECK(with_timeout(1h, [] { return sleep_for(1s), token(3); })->number == 3);
        CHECK(with_timeout(1h, [] {}));
        CHECK(now() - start == 1s);
        bool unwound = false;
        CHECK(!with_timeout(2s, [&] {
          const at_exit note([&] { unwound = true; });
          par(wait_for_ever, wait_for_ever);
          return 1;
        }));
        CHECK(unwound);
        CHECK(now() - start == 3s);
        CHECK_NOTHROW(yield());
        CHECK_THROWS_AS(with_timeout(1h, [] { throw std::range_error("mine"); }), std::range_error);
      },
      virtual_time);
}

TEST_CASE("the earlier of two nested time-outs ends its own function") {
  run(
      [] {
        CHECK(with_timeout(2s, [] { return with_timeout(1s, wait_for_ever); }) == false);
        CHECK(!with_timeout(1s, [] { return with_timeout(2s, wait_for_ever); }).has_value());
      },
      virtual_time);
}

TEST_CASE("a value that is received as the time runs out is not lost") {
  channel_or_link<int> c;
  const auto race = [&] {
    bool sent = false;
    bool received = false;
    par([&] { sleep_for(1s), sent = c.in.try_send(1); },
        [&] { received = with_timeout(1s, [&] { return c.out.receive(); }).has_value(); });
    CHECK(sent == received);
  };
  CHECK(!explore(race, {.schedules = 50}));
}

TEST_CASE(
    "a cancelled process can send from its handler in a shield, and is cancelled again after") {
  channel_or_link<int> farewells;
  const auto worker = [&] {
    try {
      wait_for_ever();
    } catch (const cancelled&) {
      CHECK(shielded([&] { return farewells.in.send(7), par([] { yield(); }), 5; }) == 5);
      CHECK_THROWS_AS(yield(), cancelled);
      throw;
    }
  };
  run(
      [&] {
        par([&] { CHECK(!with_timeout(1s, worker)); },
            [&] { sleep_for(1h), CHECK(farewells.out.receive() == 7); });
      },
      virtual_time);
}

TEST_CASE("a cancellation during a shield waits for the outermost, and spares its children") {
  processor there{each_host()};
  int finished = 0;
  const auto slow = [&] { sleep_for(1h), ++finished; };
  const auto work = [&] {
    shielded([&] { shielded(slow), placed_par(on(there, slow)), slow(); });
    slow();
  };
  CHECK(!run([&] { return with_timeout(1s, work); }, virtual_time));
  CHECK(finished == 3);
}

TEST_CASE("a time-out within a shield bounds the farewell of a cancelled process") {
  const auto work = [] {
    const at_exit farewell([] { shielded([] { CHECK(!with_timeout(5s, wait_for_ever)); }); });
    wait_for_ever();
  };
  const auto time_taken = [&] {
    const auto start = now();
    with_timeout(1s, work);
    return now() - start;
  };
  CHECK(run(time_taken, virtual_time) == 6s);
}

TEST_CASE("a shield does not hide a deadlock, or stop it from unwinding") {
  processor there{each_host()};
  int unwound = 0;
  const auto stuck = [&] {
    const at_exit note([&] { ++unwound; });
    shielded([] { par([] { shielded(wait_for_ever); }); });
  };
  CHECK_THROWS_AS(run([&] { shielded([&] { placed_par(on(there, stuck), on(there, stuck)); }); }),
                  deadlock);
  CHECK(unwound == 2);
}

TEST_CASE("with_scope returns its body's result, unless the body was cut short") {
  run([] {
    CHECK(with_scope([](scope& children) {
            children.spawn(wait_for_ever);
            children.cancel();
            return token(4);
          })->number == 4);
    CHECK(!with_scope([](scope& children) { return children.cancel(), wait_for_ever(), 4; }));
  });
}

TEST_CASE("a ticker does not drift, and counts the ticks that it missed as one") {
  numbers seconds;
  run(
      [&] {
        const auto start = now();
        ticker clock(10s);
        const auto note = [&] { seconds.push_back(static_cast<int>((now() - start) / 1s)); };
        for (const auto work : {3s, 3s, 35s, 0s}) sleep_for(work), clock.wait(), note();
        auto tick = on_tick(clock, note);
        for (int i = 0; i < 5; ++i) alt(tick, after(7s));
      },
      virtual_time);
  CHECK(seconds == numbers{10, 20, 55, 60, 70, 80});
  CHECK_THROWS_AS(ticker(0s), usage_error);
}

/// Turns of loops whose channel operations never wait.
std::vector<std::function<void()>> busy_steps(channel_or_link<int>& c) {
  return {[&] { c.in.send(0), c.out.receive(); },
          [&] { c.in.try_send(0), c.out.try_receive(), c.out.try_receive(); },
          [&] { alt(on_send(c.in, 0), on_receive(c.out)); }, [&] { c.in.try_replace(0); }};
}

// This counts steps, since the time that they take depends on the machine.
TEST_CASE("a high-priority timer that is due fires within a few channel operations") {
  channel_or_link<int> c(4);
  for (const auto& step : busy_steps(c)) {
    bool fired = false;
    int steps_late = 0;
    run([&] {
      const auto due = now() + 2ms;
      const auto busy = [&] {
        for (; !fired && steps_late < 1000; step()) steps_late += static_cast<int>(now() >= due);
      };
      pri_par([&] { sleep_until(due), fired = true; }, busy);
    });
    CHECK(steps_late <= 2);
  }
}

TEST_CASE("a process whose operations never wait is cancelled, by a time-out or by its equal") {
  channel_or_link<int> c(8);
  for (const auto& step : busy_steps(c)) {
    const auto busy = [&] {
      while (c.out.try_receive()) continue;
      for (;;) step();
    };
    run([&] {
      CHECK(!with_timeout(1ms, busy));
      CHECK_THROWS_AS(par(busy, [] { sleep_for(1ms), throw 1; }), int);
    });
    CHECK_THROWS_AS(run([&] { par(busy, [] { throw 1; }); }, virtual_time), int);
  }
}

TEST_CASE(
    "a high process that an operation wakes runs at once, and the low ones keep their order") {
  channel_or_link<int> c(each_of("rendezvous", "buffered") ? 1 : 0);
  std::string order;
  const auto high = [&] {
    for (const int letter : c.out) order += static_cast<char>(letter);
    order += '.';
  };
  const auto first = [&] {
    c.in.send('H'), order += 'a';
    alt(on_send(c.in, int{'I'})), order += 'a';
    c.in.close(), order += 'a';
  };
  run([&] { pri_par(high, [&] { par(first, [&] { order += 'b'; }); }); }, virtual_time);
  CHECK(order == "HaIa.ab");
}

TEST_CASE("a short run of operations that need no wait keeps its turn") {
  channel<int> c(1000);
  run(
      [&] {
        par(
            [&] {
              for (int i = 0; i < 1000; ++i) c.send(i);
            },
            [&] { CHECK(c.size() == 1000); });
      },
      virtual_time);
}

TEST_CASE("a low process that steps aside again and again does not starve its equals") {
  for (std::size_t stages = 1; stages <= 8; ++stages) {
    std::vector<channel<int>> hops(stages);
    bool stop = false;
    int sent = 0;
    const auto stage = [&](std::size_t i) {
      for (const int value : hops[i]) {
        if (i + 1 < stages) hops[i + 1].send(value);
      }
      if (i + 1 < stages) hops[i + 1].close();
    };
    const auto feed = [&] {
      for (; !stop && sent < 100'000; ++sent) hops[0].send(0);
      hops[0].close();
    };
    const auto rival = [&] {
      for (int i = 0; i < 10; ++i) yield();
      stop = true;
    };
    run([&] { pri_par([&] { par_for(stages, stage); }, [&] { par(feed, rival); }); }, virtual_time);
    CHECK(sent < 100'000);
  }
}

TEST_CASE("a cancelled process starts no new PAR, except to tidy up") {
  const std::function<void(int)> tree = [&](int levels) {
    if (levels > 0) par_for(2, [&](int) { tree(levels - 1); });
  };
  const std::vector<std::function<void()>> steps{
      [] { par([] {}); }, [] { pri_par([] {}, [] {}); }, [] { with_scope([](scope&) {}); },
      [] { with_timeout(1h, [] {}); }, [&] { tree(60); }};
  std::size_t tidied = 0;
  run([&] {
    for (const auto& step : steps) {
      CHECK(!with_timeout(1ms, [&] {
        try {
          for (;;) step();
        } catch (const cancelled&) {
          par([&] { ++tidied; });
          throw;
        }
      }));
    }
  });
  CHECK(tidied == steps.size());
}

}  // namespace
}  // namespace tryst::test
