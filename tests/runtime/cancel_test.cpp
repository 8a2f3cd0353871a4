#include <stdexcept>

#include "support.hpp"

namespace tryst::test {
namespace {

[[noreturn]] void fail() { throw std::range_error("first"); }

/// Runs `victim` until it blocks, and cancels it.
void cancel_once_blocked(const std::function<void()>& victim) {
  with_scope([&](scope& children) {
    children.spawn(victim);
    yield();
    children.cancel();
  });
}

/// Runs `cleanup` in a destructor, as cancellation unwinds a process.
void while_unwinding(const std::function<void()>& cleanup) {
  cancel_once_blocked([&] {
    const at_exit guard(cleanup);
    wait_for_ever();
  });
}

TEST_CASE("an exception cancels siblings in every kind of wait, and leaves par after them") {
  channel_or_link<int> c;
  link<int> full;
  barrier never_complete(2);
  const std::vector<std::function<void()>> waits{
      [&] { c.out.receive(); },
      [&] { full.send(1); },
      [&] { alt(on_receive(c.out, [](int) {}), after(1h)); },
      [&] { never_complete.sync(); },
      [] { sleep_for(1h); },
      [] { par(wait_for_ever, wait_for_ever); },
      [] {
        for (;;) yield();
      }};
  std::size_t unwound = 0;
  const auto sibling = [&](std::size_t i) {
    CHECK_THROWS_AS(waits[i](), cancelled);
    ++unwound;
  };
  run([&] {
    CHECK_THROWS_AS(par([&] { par_for(waits.size(), sibling); }, [] { yield(), yield(), fail(); }),
                    std::range_error);
    CHECK(unwound == waits.size());
    CHECK(!c.in.try_send(1));
  });
}

TEST_CASE("an exception cancels siblings on other processors, and theirs in turn") {
  const host kind = each_host();
  processor near{kind};
  processor far{kind};
  bool unwound = false;
  const auto grandchild = [&] {
    const at_exit note([&] { unwound = true; });
    wait_for_ever();
  };
  run([&] {
    CHECK_THROWS_AS(placed_par(on(near, [&] { placed_par(on(far, grandchild)); }),
                               on(far, [] { settle(), fail(); })),
                    std::range_error);
    CHECK(unwound);
  });
}

TEST_CASE("the first exception is the one that leaves par") {
  const auto second = [] { throw std::range_error("second"); };
  CHECK(message_of<std::range_error>([&] { run([&] { par(fail, second); }); }) == "first");
}

TEST_CASE("a cancelled process is stopped even by a send that needs no wait") {
  channel_or_link<int> c(4);
  CHECK_THROWS_AS(run([&] { par(fail, [&] { c.in.send(1); }); }), std::range_error);
  CHECK(c.in.size() == 0);
}

TEST_CASE("a value that arrived before the cancellation is still delivered") {
  channel_or_link<int> c;
  int got = 0;
  CHECK_THROWS_AS(run([&] { par([&] { got = c.out.receive(); }, [&] { c.in.send(8), fail(); }); }),
                  std::range_error);
  CHECK(got == 8);
}

TEST_CASE("cancelling a scope stops its body, its children and later spawns, but not its parent") {
  run([] {
    with_scope([](scope& children) {
      children.spawn([] { CHECK_THROWS_AS(wait_for_ever(), cancelled); });
      settle();
      children.cancel();
      children.spawn([] { CHECK_THROWS_AS(wait_for_ever(), cancelled); });
      CHECK_THROWS_AS(yield(), cancelled);
    });
    CHECK_NOTHROW(yield());
  });
}

TEST_CASE("a destructor of a cancelled process can talk to a live partner") {
  channel_or_link<token> c;
  run([&] {
    par([&] { while_unwinding([&] { c.in.send(token(c.out.receive().number + 1)); }); },
        [&] {
          c.in.send(token(1));
          CHECK(c.out.receive().number == 2);
        });
  });
  CHECK(token::alive == 0);
}

TEST_CASE("a destructor of a cancelled process gives up waits that nobody can end") {
  channel_or_link<token> c;
  barrier never_complete(2);
  run([&] {
    while_unwinding([&] {
      c.in.send(token(1));
      CHECK(c.out.receive().number == 0);
      CHECK(alt(on_receive(c.out, [](token) { return 1; })) == 0);
      never_complete.sync();
      par(wait_for_ever);
      c.in.close();
      c.in.send(token(2));
    });
  });
  CHECK(token::alive == 0);
}

TEST_CASE("a cancelled process waits for one second in all, however busy the others are") {
  const bool at_barrier = each_of("at a channel", "at a barrier");
  barrier never_complete(2);
  run(
      [&] {
        const auto start = now();
        par([] { sleep_for(1h); },
            [&] {
              while_unwinding([&] {
                for (int i = 0; i < 3; ++i) at_barrier ? never_complete.sync() : wait_for_ever();
              });
              CHECK(now() - start == 1s);
            });
      },
      virtual_time);
}

TEST_CASE("what a spawned function owns may wait in its destructor, though cancelled") {
  channel_or_link<int> c;
  const bool before_the_end = each_of("while it is destroyed", "while it runs");
  int destroyed = 0;
  run([&] {
    with_scope([&](scope& children) {
      children.spawn([&, owned = std::make_unique<at_exit>([&] { c.in.send(1), ++destroyed; })] {
        if (before_the_end) wait_for_ever();
      });
      settle();
      children.cancel();
    });
  });
  CHECK(destroyed == 1);
}

/// The exception that an abandoned process was unwinding with is never freed.
TEST_CASE("a cancelled process with no value to make up is ended, and lets its sender go" *
          doctest::skip(under_asan())) {
  channel<int> extended;
  channel<brittle> no_default;
  bool went_on = false;
  const auto handler = [&](int) {
    const at_exit guard([&] { no_default.receive(), went_on = true; });
    wait_for_ever();
  };
  run([&] {
    par([&] { CHECK_NOTHROW(extended.send(1)); },
        [&] { cancel_once_blocked([&] { extended.receive_extended(handler); }); });
  });
  CHECK(!went_on);
}

}  // namespace
}  // namespace tryst::test
