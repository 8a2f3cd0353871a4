// When children start: the order of a plain PAR, the memory of a tree, and starvation.
#include <algorithm>
#include <cmath>

#include "support.hpp"

namespace tryst::test {
namespace {

/// Counts the processes that have started and not ended.
struct census {
  int alive = 0;
  int peak = 0;
  long leaves = 0;

  void visit(const std::function<void()>& body) {
    peak = std::max(peak, ++alive);
    body();
    --alive;
  }
};

/// Runs `child` a number of times in parallel.
using forking = std::function<void(int count, const std::function<void()>& child)>;

void grow(census& count, const forking& branch, int width, int levels) {
  count.visit([&] {
    if (levels == 0) return static_cast<void>(++count.leaves);
    branch(width, [&] { grow(count, branch, width, levels - 1); });
  });
}

void plain_fork(int count, const std::function<void()>& child) {
  par_for(count, [&](int) { child(); });
}

forking each_fork() {
  forking chosen;
  SUBCASE("par_for") { chosen = plain_fork; }
  SUBCASE("a scope") {
    chosen = [](int count, const auto& child) {
      with_scope([&](scope& children) {
        for (int i = 0; i < count; ++i) children.spawn([&] { child(); });
      });
    };
  }
  SUBCASE("children that report on a channel") {
    chosen = [](int count, const auto& child) {
      channel<void> done;
      par([&] { plain_fork(count, [&] { child(), done.send(); }); },
          [&] {
            for (int i = 0; i < count; ++i) done.receive();
          });
    };
  }
  SUBCASE("children that yield first") {
    chosen = [](int count, const auto& child) { plain_fork(count, [&] { yield(), child(); }); };
  }
  SUBCASE("two PARs in sequence") {
    chosen = [](int count, const auto& child) {
      plain_fork(count / 2, child), plain_fork(count - count / 2, child);
    };
  }
  SUBCASE("children under a time-out") {
    chosen = [](int count, const auto& child) {
      plain_fork(count, [&] { with_timeout(1h, child); });
    };
  }
  return chosen;
}

// Breadth-first, more than a tenth of each of these trees would be alive at once.
TEST_CASE("a tree needs memory for its depth, whatever its shape and however it forks") {
  const forking branch = each_fork();
  const int less = under_tsan() ? 3 : 0;
  for (const auto& [width, levels] : {std::pair{10, 5 - less}, {4, 8 - less}, {200 >> less, 2}}) {
    census count;
    run([&, w = width, l = levels] { grow(count, branch, w, l); });
    CHECK(count.leaves == std::lround(std::pow(width, levels)));
    CHECK(count.peak < 700);
  }
}

TEST_CASE("so does a tree that is rooted deep, is of high priority, or has a busy neighbour") {
  census count;
  bool done = false;
  const auto tree = [&] { grow(count, plain_fork, 4, under_tsan() ? 4 : 8), done = true; };
  const std::function<void(int)> descend = [&](int levels) {
    levels == 0 ? tree() : par([&] { descend(levels - 1); });
  };
  const auto spin = [&] {
    while (!done) yield();
  };
  const auto keep_forking = [&] {
    while (!done) par([] {}, [] {});
  };
  SUBCASE("deep") {
    run([&] { descend(100); });
  }
  SUBCASE("high") {
    run([&] { pri_par(tree, [&] { CHECK(done); }); });
  }
  SUBCASE("beside a loop") {
    run([&] { par(tree, spin); });
  }
  SUBCASE("beside a loop of PARs") {
    run([&] { par(tree, keep_forking); });
  }
  CHECK(count.peak < 200);
}

TEST_CASE("children that do not wait are alive one at a time") {
  census count;
  run([&] { par_for(scaled_processes(20'000), [&](int) { count.visit([] {}); }); });
  CHECK(count.peak == 1);
}

/// `a` waits to send, and `b` takes the value and goes on. `c` was ready before `a` was woken.
std::string order_of_three() {
  std::string order;
  channel<int> c;
  par([&] { order += 'a', c.send(1), order += 'A'; },
      [&] { order += 'b', c.receive(), order += 'B'; }, [&] { order += 'c'; });
  return order;
}

TEST_CASE("the children of a PAR all start, in order, before any of them is resumed") {
  // By the real clock, `b` may lose its turn as it receives.
  CHECK(run(order_of_three, virtual_time) == "abBcA");
  run([] {
    census count;
    std::string wrong;
    const forking branch = [&](int width, const auto& child) {
      if (const std::string order = order_of_three(); order.find('A') < order.find('c'))
        wrong = order;
      plain_fork(width, child);
    };
    grow(count, branch, 6, under_tsan() ? 3 : 5);
    CHECK_MESSAGE(wrong.empty(), wrong);
  });
}

TEST_CASE("nested PARs start breadth-first, until the processor is crowded") {
  std::string order;
  const auto note = [&](char letter) { return [&order, letter] { order += letter; }; };
  run([&] {
    par([&] { order += 'A', par(note('a'), note('b')); },
        [&] { order += 'B', par(note('c'), note('d')); }, note('C'));
  });
  CHECK(order == "ABCabcd");
}

TEST_CASE("a scope's processes start in the order spawned, in a crowd too") {
  run([] {
    int wrong = 0;
    par_for(under_tsan() ? 70 : 300, [&](int) {
      int expected = 0;
      with_scope([&](scope& children) {
        for (int i = 0; i < 6; ++i) {
          children.spawn([&, i] { wrong += static_cast<int>(i != expected++), par([] {}, [] {}); });
          if (i % 2 == 1) yield();
        }
      });
    });
    CHECK(wrong == 0);
  });
}

/// Runs `body` while enough parents wait that batches are set aside.
void in_a_crowd(const std::function<void()>& body) {
  with_scope([&](scope& crowd) {
    for (int i = 0; i < 100; ++i) crowd.spawn([] { par(wait_for_ever); });
    settle();
    body();
    crowd.cancel();
  });
}

TEST_CASE("a child is not starved by a sibling that never stops forking" *
          doctest::skip(under_tsan())) {
  bool stop = false;
  const std::function<void(int)> endless = [&](int levels) {
    if (!stop && levels > 0) par_for(2, [&](int) { endless(levels - 1); });
  };
  const auto loop = [&] {
    while (!stop) endless(3);
  };
  const bool is_tree = each_of("a loop of trees", "one vast tree");
  run([&] {
    in_a_crowd([&] { par([&] { is_tree ? endless(80) : loop(); }, [&] { stop = true; }); });
  });
  CHECK(stop);
}

TEST_CASE("a large network of busy processes with PARs of their own starts within few rounds" *
          doctest::skip(under_tsan())) {
  const int cells = 3000;
  int started = 0;
  long rounds = 0;
  run([&] {
    par_for(cells, [&](int i) {
      ++started;
      while (started < cells) par([] {}, [&] { rounds += static_cast<int>(i == 0); });
    });
  });
  // One by one, they would take at least a round each.
  CHECK(rounds < cells);
}

TEST_CASE("every process of a tree is alive at once if each waits for all the others") {
  barrier all(1000);
  int met = 0;
  const auto leaf = [&] { all.sync(), ++met; };
  run([&] { plain_fork(10, [&] { plain_fork(10, [&] { plain_fork(10, leaf); }); }); });
  CHECK(met == 1000);
}

TEST_CASE("a snapshot lists the children that have not started") {
  std::string report;
  run([&] {
    par_for(3, process{"child", [&](int i) {
                         if (i == 0) report = to_string(snapshot());
                       }});
  });
  CHECK(report == containing{"child[1] is running\n  child[2] is running"});
}

TEST_CASE("a child that can get no stack fails its PAR, and its function is destroyed") {
  if (under_tsan() || under_asan()) return;
  constexpr std::size_t terabyte = std::size_t{1} << 40U;
  run([] {
    // No address space holds 100,000 of these.
    const auto too_many = [] {
      with_scope([](scope& children) {
        for (int i = 0; i < 100'000; ++i) {
          children.spawn(process{{.stack_size = terabyte},
                                 [owned = token(), note = std::make_unique<at_exit>([] {
                                                     channel<int>().close(), shielded([] {});
                                                   })] { wait_for_ever(); }});
        }
      });
    };
    CHECK(message_of<std::system_error>(too_many) == containing{"cannot map a stack"});
    CHECK(token::alive == 0);
    CHECK_THROWS_AS(
        par_for(100'000, process{{.stack_size = terabyte}, [](int) { wait_for_ever(); }}),
        std::system_error);
  });
}

}  // namespace
}  // namespace tryst::test
