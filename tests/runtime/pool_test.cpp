#include <latch>
#include <mutex>
#include <set>
#include <thread>

#include "support.hpp"

namespace tryst::test {
namespace {

long sum_of_leaves(pool& workers, long first, long leaves) {
  if (leaves == 1) return first;
  std::atomic<long> total = 0;
  par_for(workers, 10,
          [&](int i) { total += sum_of_leaves(workers, first + i * leaves / 10, leaves / 10); });
  return total;
}

long fibonacci(pool& workers, int n) {
  if (n < 2) return n;
  long left = 0;
  long right = 0;
  par(
      workers, [&] { left = fibonacci(workers, n - 1); },
      [&] { right = fibonacci(workers, n - 2); });
  return left + right;
}

std::size_t each_size() { return each_of("one worker", "three workers") ? 3 : 1; }

TEST_CASE("a pool runs each child once, and its PARs nest") {
  pool workers(each_size());
  const auto count = static_cast<std::size_t>(scaled_processes(10'000));
  std::vector<int> runs(count);
  run([&] {
    par_for(workers, runs.size(), [&](std::size_t i) { ++runs[i]; });
    par_for(workers, 0, [&](int) { runs.clear(); });
    CHECK(sum_of_leaves(workers, 0, 1000) == 499'500);
    CHECK(fibonacci(workers, 12) == 144);
  });
  CHECK((runs == std::vector<int>(count, 1)));
}

TEST_CASE("a pool has a processor for each usable core, unless it is told otherwise") {
  CHECK(pool().size() >= 1);
  CHECK(pool().size() <= std::thread::hardware_concurrency());
  CHECK(pool(5).size() == 5);
  CHECK_THROWS_AS(pool(0), usage_error);
  CHECK(message_of<usage_error>([] { pool(static_cast<std::size_t>(-1)); }) ==
        containing{"not -1"});
  pool moved(1);
  const pool taken = std::move(moved);
  // NOLINTNEXTLINE(bugprone-use-after-move)
  CHECK(message_of<usage_error>([&] { run([&] { par(moved, [] {}); }); }) ==
        containing{"moved from"});
}

TEST_CASE("workers steal from one that is in a computation and answers nobody") {
  pool workers(4);
  run([&] {
    for (int round = 0; round < 50; ++round) {
      // The latch holds each thread, so it opens only if every worker has taken a child.
      std::latch together(4);
      const auto meet = [&](int) { together.arrive_and_wait(); };
      const auto all = [&] { par_for(workers, 4, meet); };
      const auto pairs = [&] { par_for(workers, 2, [&](int) { par_for(workers, 2, meet); }); };
      round % 3 == 0 ? all() : round % 3 == 1 ? par(workers, all) : pairs();
      CHECK(together.try_wait());
    }
  });
}

TEST_CASE("a process that has started stays on its thread, with the children of its plain PAR") {
  pool workers(3);
  std::atomic<int> moves = 0;
  run([&] {
    par_for(workers, 50, [&](int) {
      static thread_local char here;
      const char* const volatile first = &here;
      const auto check = [&] { moves += static_cast<int>(&here != first); };
      channel<int> c;
      par([&] { sleep_for(1ms), c.send(1), check(); }, [&] { c.receive(), yield(), check(); });
      par_for(workers, 4, [](int) {});
      check();
    });
  });
  CHECK(moves == 0);
}

TEST_CASE("children that wait for one another all start, however few the workers") {
  pool workers(each_size());
  constexpr std::size_t stages = 200;
  std::vector<link<int>> hops(stages + 1);
  run([&] {
    par(
        [&] {
          par_for(workers, stages, [&](std::size_t i) { hops[i].send(hops[i + 1].receive() + 1); });
        },
        [&] { hops.back().send(0), CHECK(hops.front().receive() == 200); });
  });
}

TEST_CASE("children that block at once are spread over the workers, whatever else waits there") {
  pool workers(2);
  std::mutex mutex;
  std::set<std::thread::id> used;
  const int count = each_of("two", "eight") ? 8 : 2;
  barrier all(static_cast<std::size_t>(count));
  int spread = 0;
  const auto farm = [&] {
    settle();
    used.clear();
    par_for(workers, count, [&](int) {
      {
        const std::lock_guard locked(mutex);
        used.insert(std::this_thread::get_id());
      }
      all.sync();
    });
    spread += static_cast<int>(used.size() == 2);
  };
  link<void> done;
  for (int round = 0; round < 30; ++round)
    run([&] {
      par(
          workers, [&] { done.receive(); }, [&] { farm(), done.send(); });
    });
  // A worker is not waited for if the system keeps it off its core for a millisecond.
  CHECK(spread >= 15);
}

TEST_CASE("busy workers still start a child, from inside the pool or outside") {
  pool workers(2);
  std::atomic<int> spinning = 0;
  std::atomic<bool> stop = false;
  const auto spin = [&](int) {
    for (++spinning; !stop;) yield();
  };
  const auto late = [&] {
    while (spinning < 8) sleep_for(100us);
    par(workers, [&] { stop = true; });
  };
  const bool inside = each_of("outside", "inside");
  run([&] {
    par([&] { par_for(workers, 8, spin); }, [&] { inside ? par(workers, late) : late(); });
  });
  CHECK(stop);
}

TEST_CASE("a tree on a pool needs memory for its depth") {
  pool workers(each_size());
  std::atomic<int> alive = 0;
  std::atomic<int> too_many = 0;
  const std::function<void(int)> grow = [&](int levels) {
    if (++alive > 500) ++too_many;
    if (levels > 0) par_for(workers, 10, [&](int) { grow(levels - 1); });
    --alive;
  };
  run([&] { grow(under_tsan() ? 3 : 5); });
  CHECK(too_many == 0);
}

TEST_CASE("an exception on one worker cancels the children on all, and drops those not started") {
  pool workers(each_size());
  std::atomic<int> started = 0;
  std::atomic<int> unwound = 0;
  const auto child = [&](long) {
    const at_exit note([&] { ++unwound; });
    if (++started == 20) throw std::range_error("mine");
    wait_for_ever();
  };
  run([&] { CHECK_THROWS_AS(par_for(workers, 1'000'000'000'000, child), std::range_error); });
  CHECK(unwound == started);
}

TEST_CASE("a time-out stops a tree on a pool, though none of its processes waits") {
  pool workers(each_size());
  CHECK(!run([&] { return with_timeout(5ms, [&] { return fibonacci(workers, 80); }); }));
}

TEST_CASE("a deadlock on a pool is reported, with every process") {
  pool workers(3);
  link<int> never_sent("never sent");
  const auto stuck = [&] {
    par_for(workers, 5, process{"waiter", [&](int) { never_sent.receive(); }});
  };
  const std::string report = message_of<deadlock>([&] { run(stuck); });
  for (const char* name : {"waiter[0] on processor", "waiter[4] on processor", "\"never sent\""}) {
    CHECK(report == containing{name});
  }
}

TEST_CASE("virtual time and priorities hold on a pool") {
  pool workers(each_size());
  pool single(1);
  run(
      [&] {
        const auto start = now();
        par_for(workers, 100, [](int i) { sleep_for(i * 1h); });
        CHECK(now() - start == 99h);
        std::string order;
        par(single, [&] {
          pri_par([&] { par_for(single, 3, [&](int) { yield(), order += 'H'; }); },
                  [&] { par_for(single, 3, [&](int) { order += 'l'; }); });
        });
        CHECK(order == "HHHlll");
      },
      virtual_time);
}

TEST_CASE("a pool serves one run after another, and pools can use one another") {
  pool outer(2);
  for (int i = 0; i < 3; ++i) {
    std::atomic<long> total = 0;
    run([&] {
      par_for(outer, 4, [&](int) {
        pool inner(2);
        par_for(inner, 3, [&](int) { total += fibonacci(outer, 6); });
      });
    });
    CHECK(total == 4 * 3 * 8);
  }
}

TEST_CASE("explore tries where a pool's children run and in what order, and a seed replays that") {
  pool workers(2);
  const auto shares_a_channel = [&] {
    channel<int> wrong(2);
    par_for(workers, 2, [&](int i) { wrong.send(i); });
  };
  const auto found = explore(shares_a_channel);
  REQUIRE(found);
  CHECK(found->message == containing{"use a tryst::link"});
  CHECK_THROWS_AS(run(shares_a_channel, {.seed = found->seed}), usage_error);

  std::set<std::string> orders;
  const auto correct = [&] {
    std::string order;
    par_for(workers, 3, [&](int i) { order += std::to_string(i); });
    orders.insert(order);
    CHECK(fibonacci(workers, 5) == 5);
  };
  CHECK(!explore(correct, {.schedules = 100}));
  CHECK(orders.size() == 6);
}

/// A tree whose shape and deeds all follow from `seed`. Each node notes that it began and ended.
struct random_tree {
  pool& workers;
  std::atomic<long> unfinished = 0;
  std::atomic<long> nodes = 0;

  void grow(std::uint64_t seed, int levels) {
    ++nodes, ++unfinished;
    const at_exit note([&] { --unfinished; });
    const std::uint64_t bits = (seed * 0x9e3779b97f4a7c15U) >> 24U;
    const auto child = [&](std::uint64_t i) { grow(bits + i, levels - 1); };
    const auto children = [&] { par_for(workers, 1 + bits / 16 % 5, child); };
    if (levels == 0) return bits % 23 == 0 ? throw std::range_error("leaf") : yield();
    switch (bits % 16) {
      case 0:
        return par_for(std::uint64_t{3}, child);
      case 1:
        return static_cast<void>(with_timeout(bits / 16 % 200 * 1us, children));
      case 2:
        return shielded(children);
      case 3:
        return pri_par(children, children);
      case 4: {
        auto ends = make_link<token>();
        return par(
            workers, [&, out = std::move(ends.first)] { children(), out.send(token()); },
            [in = std::move(ends.second)] { in.receive(); });
      }
      case 5:
      case 6:
      case 7:
        return static_cast<void>(message_of<std::range_error>(children));
      default:
        return children();
    }
  }
};

TEST_CASE("random trees with failures, time-outs and shields leave nothing running") {
  pool workers(3);
  random_tree tree{workers};
  const auto grow = [&](std::uint64_t seed) {
    message_of<std::range_error>([&] { tree.grow(seed, 5); });
    REQUIRE(tree.unfinished == 0);
  };
  run([&] {
    for (int seed = 1; seed <= scaled_processes(2000); ++seed)
      grow(static_cast<std::uint64_t>(seed));
  });
  for (std::uint64_t seed = 1; seed <= 10; ++seed) run([&] { grow(seed); }, {.seed = seed});
  CHECK(tree.nodes > scaled_processes(2000) * 5);
  CHECK(token::alive == 0);
}

}  // namespace
}  // namespace tryst::test
