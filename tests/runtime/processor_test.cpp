#include <sched.h>

#include <ctime>
#include <thread>

#include "support.hpp"

namespace tryst::test {
namespace {

std::thread::id thread_of(processor& place) {
  std::thread::id found;
  placed_par(on(place, [&] { found = std::this_thread::get_id(); }));
  return found;
}

std::vector<processor> make_processors(int count, host kind) {
  std::vector<processor> made;
  made.reserve(static_cast<std::size_t>(count));
  for (int i = 0; i < count; ++i) made.emplace_back(kind);
  return made;
}

/// Passes a counter round a ring with one process on each processor, and returns its last value.
int count_round_ring(std::vector<processor>& places, int laps) {
  std::vector<link<int>> links(places.size());
  int last = 0;
  placed_par_for(places, places.size(), [&](std::size_t i) {
    for (int lap = 0; lap < laps; ++lap) {
      if (i == 0) {
        links[0].send(last + 1);
        last = links.back().receive();
      } else {
        links[i].send(links[i - 1].receive() + 1);
      }
    }
  });
  return last;
}

/// Joins a hub to each of `spokes` processors, with one link each way.
void run_star(int spokes) {
  const auto program = [&] {
    processor hub{host::fibre, {.name = "hub"}};
    auto rim = make_processors(spokes, host::fibre);
    std::vector<link<int>> out(rim.size());
    std::vector<link<int>> back(rim.size());
    const auto centre = [&] {
      for (std::size_t i = 0; i < rim.size(); ++i) out[i].send(0), back[i].receive();
    };
    const auto spoke = [&](std::size_t i) { back[i].send(out[i].receive()); };
    par([&] { placed_par(on(hub, centre)); }, [&] { placed_par_for(rim, rim.size(), spoke); });
  };
  run(program, {.transputer = true});
}

TEST_CASE("a thread host keeps a thread of its own, and a fibre host shares its placer's") {
  processor on_thread{host::thread};
  processor on_fibre{host::fibre};
  run([&] {
    CHECK(thread_of(on_thread) != std::this_thread::get_id());
    CHECK(thread_of(on_thread) == thread_of(on_thread));
    CHECK(thread_of(on_fibre) == std::this_thread::get_id());
  });
}

TEST_CASE("a fibre host outlives the processor whose thread it shares") {
  processor guest{host::fibre};
  run([&] {
    std::thread::id shared;
    {
      processor owner{host::thread};
      placed_par(on(owner, [&] { shared = thread_of(guest); }));
    }
    CHECK(shared != std::this_thread::get_id());
    CHECK(thread_of(guest) == shared);
  });
}

TEST_CASE("a counter goes round a ring of four processors, in one run after another") {
  auto places = make_processors(4, each_host());
  for (int i = 0; i < 2; ++i) CHECK(run([&] { return count_round_ring(places, 100); }) == 400);
}

TEST_CASE("placed_par_for deals its processes to the processors in turn") {
  auto places = make_processors(3, host::thread);
  std::vector<std::thread::id> ran_on(7);
  run([&] {
    placed_par_for(places, ran_on.size(),
                   [&](std::size_t i) { ran_on[i] = std::this_thread::get_id(); });
    for (std::size_t i = 0; i < ran_on.size(); ++i) CHECK(ran_on[i] == thread_of(places[i % 3]));
  });
}

TEST_CASE("a processor that is never idle still shares its thread with other fibre hosts") {
  auto places = make_processors(3, host::fibre);
  int started = 0;
  run([&] {
    placed_par_for(places, 3, [&](int) {
      ++started;
      while (started < 3) yield();
    });
  });
  CHECK(started == 3);
}

TEST_CASE("processors come and go during a run") {
  const host kind = each_host();
  int ran = 0;
  run([&] {
    for (int i = 0; i < 100; ++i) {
      processor passing{kind};
      placed_par(on(passing, [&] { ++ran; }));
    }
  });
  CHECK(ran == 100);
}

TEST_CASE("a host stops although its last switch used up its budget") {
  const host kind = each_host();
  int ended = 0;
  for (int switches = 0; switches < 100; ++switches) {
    processor there{kind};
    const auto busy = [&] {
      for (int i = 0; i < switches; ++i) yield();
    };
    run([&] { placed_par(on(there, busy)), busy(), ++ended; });
  }
  CHECK(ended == 100);
}

TEST_CASE("a processor that is destroyed lasts until its processes have ended") {
  const host kind = each_host();
  link<int> c;
  run([&] {
    with_scope([&](scope& children) {
      {
        processor passing{kind};
        children.spawn(on(passing, [&] { c.send(3); }));
      }
      settle();
      CHECK(c.receive() == 3);
    });
  });
}

#ifdef TRYST_PLATFORM_LINUX
TEST_CASE("a pinned processor may run on its core alone") {
  const int core = sched_getcpu();
  processor pinned{host::thread, {.core = core}};
  cpu_set_t allowed{};
  run([&] { placed_par(on(pinned, [&] { sched_getaffinity(0, sizeof allowed, &allowed); })); });
  CHECK(CPU_COUNT(&allowed) == 1);
  CHECK(CPU_ISSET(static_cast<std::size_t>(core), &allowed));
}

TEST_CASE("many more threads than cores do not spin one another's time away") {
  constexpr int threads = 16;
  constexpr int laps = 200;
  cpu_set_t all{};
  cpu_set_t one{};
  sched_getaffinity(0, sizeof all, &all);
  CPU_SET(static_cast<std::size_t>(sched_getcpu()), &one);
  sched_setaffinity(0, sizeof one, &one);
  const at_exit restore([&] { sched_setaffinity(0, sizeof all, &all); });

  auto places = make_processors(threads, host::thread);
  const std::clock_t before = std::clock();
  CHECK(run([&] { return count_round_ring(places, laps); }) == threads * laps);
  // A hop takes microseconds of CPU. Spinning out a time slice would take milliseconds.
  CHECK(std::clock() - before < CLOCKS_PER_SEC / 1000 * threads * laps);
}
#endif

TEST_CASE("a transputer can have four neighbours, with a link each way to each") {
  CHECK_NOTHROW(run_star(4));
}

TEST_CASE("a fifth link is refused in transputer mode, naming the placement") {
  const std::string message = message_of<usage_error>([] { run_star(5); });
  CHECK(message == containing{"four links, but hub needs 5"});
  CHECK(message == containing{"placed on"});
}

}  // namespace
}  // namespace tryst::test
