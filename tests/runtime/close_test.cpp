#include "support.hpp"

namespace tryst::test {
namespace {

/// Blocks three copies of `wait`, closes the channel, and counts those that learnt of it.
int woken_by_close(sender<int> channel, const std::function<void()>& wait) {
  int woken = 0;
  const auto waiter = [&](int) {
    CHECK_THROWS_AS(wait(), channel_closed);
    ++woken;
    // A second wake-up would cut this short.
    const auto start = now();
    sleep_for(1s);
    CHECK(now() - start == 1s);
  };
  run([&] { par([&] { par_for(3, waiter); }, [&] { settle(), channel.close(); }); }, virtual_time);
  return woken;
}

TEST_CASE("closing a channel wakes each blocked sender once") {
  channel_or_link<int> c;
  CHECK(woken_by_close(c.in, [&] { c.in.send(1); }) == 3);
}

TEST_CASE("closing a channel wakes each blocked receiver once") {
  channel_or_link<int> c(2);
  CHECK(woken_by_close(c.in, [&] { c.out.receive(); }) == 3);
}

TEST_CASE("closing a channel wakes each ALT once, however many of its guards are on it") {
  channel_or_link<int> c;
  const auto ignore = [](int) {};
  CHECK(woken_by_close(c.in, [&] { alt(on_receive(c.out, ignore), on_receive(c.out, ignore)); }) ==
        3);
}

TEST_CASE("closing a link wakes waiters on another processor") {
  link<int> full;
  link<int> empty;
  processor there{each_host()};
  run([&] {
    with_scope([&](scope& children) {
      children.spawn(on(there, [&] { CHECK_THROWS_AS(full.send(1), channel_closed); }));
      children.spawn(on(there, [&] { CHECK_THROWS_AS(empty.receive(), channel_closed); }));
      children.spawn(on(there, [&] { CHECK(alt(on_closed(empty, [] { return true; }))); }));
      settle();
      full.close();
      empty.close();
    });
  });
}

TEST_CASE("a send whose value was taken before the close has succeeded") {
  channel_or_link<int> c;
  run([&] {
    par([&] { CHECK_NOTHROW(c.in.send(1)); },
        [&] {
          CHECK(c.out.receive() == 1);
          c.out.close();
        });
  });
}

TEST_CASE("a closed channel gives up its buffered values, and then refuses everything") {
  channel_or_link<int> c(4);
  run([&] {
    c.in.send(1);
    c.in.close();
    c.in.close();
    const std::string line = line_at(1);
    CHECK(message_of<channel_closed>([&] { c.in.send(2); }) == containing{line});
    CHECK_THROWS_AS(c.in.try_send(2), channel_closed);
    CHECK_THROWS_AS(c.in.try_replace(2), channel_closed);
    CHECK_THROWS_AS(alt(on_send(c.in, 2)), channel_closed);
    CHECK(c.out.receive() == 1);
    CHECK_THROWS_AS(c.out.receive(), channel_closed);
    CHECK_THROWS_AS(c.out.try_receive(), channel_closed);
  });
}

TEST_CASE("a range-for takes every value and ends quietly at the close") {
  channel_or_link<token> c(2);
  numbers taken;
  run([&] {
    par(
        [&] {
          for (const token& value : c.out) taken.push_back(value.number);
        },
        [&] {
          for (int i = 0; i < 5; ++i) c.in.send(token(i));
          c.in.close();
        });
  });
  CHECK(taken == numbers{0, 1, 2, 3, 4});
  CHECK(token::alive == 0);
}

TEST_CASE("on_closed is ready only once the channel is drained") {
  channel_or_link<int> c(1);
  bool seen = false;
  run([&] {
    par([&] { alt(on_closed(c.out, [&] { seen = true; })); },
        [&] {
          c.in.send(1);
          c.in.close();
          settle();
          CHECK(!seen);
          c.out.receive();
        });
  });
  CHECK(seen);
}

TEST_CASE("on_closed is chosen where another guard on its channel would throw") {
  channel_or_link<int> c;
  const auto wait = [&] {
    return pri_alt(on_receive(c.out, [](int) { return false; }),
                   on_closed(c.out, [] { return true; }));
  };
  run([&] {
    par([&] { CHECK(wait()); }, [&] { c.in.close(); });
    CHECK(wait());
  });
}

}  // namespace
}  // namespace tryst::test
