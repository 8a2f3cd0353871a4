// Guards as objects: kept, reused, chained and duplicated.
#include <memory>

#include "support.hpp"

namespace tryst::test {
namespace {

/// Too long to fit within a string object, so that a move empties it.
const std::string heartbeat(40, 'h');

TEST_CASE("a send guard that is kept sends a copy of its variable each time") {
  channel_or_link<std::string> c(each_of("rendezvous", "buffered") ? 1 : 0);
  std::vector guards{on_send(c.in, heartbeat)};
  auto literal = on_send(c.in, "a literal that is too long to fit within a string");
  const auto send = [&] {
    for (int i = 0; i < 3; ++i) alt(guards), alt(literal.when(true));
  };
  const auto receive = [&] {
    for (int i = 0; i < 3; ++i) {
      CHECK(c.out.receive() == heartbeat);
      CHECK(c.out.receive() == containing{"a literal"});
    }
  };
  run([&] { par(send, receive); });
}

TEST_CASE("a value that was moved into a guard is sent once, and then it is an error") {
  channel<std::string> c(4);
  channel<int> numbered(4);
  auto moved = on_send(c, std::string(heartbeat));
  auto plain = on_send(numbered, 7);
  run([&] {
    pri_alt(skip(), moved);
    alt(moved);
    CHECK(c.receive() == heartbeat);
    CHECK(message_of<usage_error>([&] { alt(moved); }) == containing{"already sent"});
    CHECK_NOTHROW(alt(moved.when(false), skip()));
    alt(plain), alt(plain);
    CHECK(numbered.receive() + numbered.receive() == 14);
  });
}

TEST_CASE("a moved value that a move leaves whole, such as a plain end, can be sent again") {
  channel<int> reply;
  channel<std::pair<int, sender<int>>> c(2);
  auto guard = on_send(c, std::pair<int, sender<int>>(1, reply));
  run([&] {
    alt(guard), alt(guard);
    for (int i = 0; i < 2; ++i) CHECK((c.receive().second == sender<int>(reply)));
  });
}

TEST_CASE("a lent variable may be refilled between ALTs") {
  channel<std::unique_ptr<int>> c(2);
  std::unique_ptr<int> next;
  auto guard = on_send(c, next);
  run([&] {
    for (const int value : {1, 2}) next = std::make_unique<int>(value), alt(guard);
    CHECK(*c.receive() == 1);
    CHECK(*c.receive() == 2);
  });
}

TEST_CASE("every condition in a chain must hold, but a new statement starts afresh") {
  const auto yes = [] { return true; };
  const auto fires = [](auto&& guard) { return pri_alt(guard, skip([] { return false; })); };
  run([&] {
    CHECK(!fires(skip(yes).when(false).when(true)));
    CHECK(!fires(skip(yes).when(true).when(false)));
    CHECK(fires(skip(yes).when(true).when(true)));
    auto kept = skip(yes).when(false);
    CHECK(fires(kept.when(true)));
    CHECK(!fires(kept.when(false).when(true)));
    kept.when(false);
    kept.when(true);
    CHECK(fires(kept));
  });
}

/// How often `choose` gives 1 in 1000 tries. If that is as likely as 0, the count has a standard
/// deviation of 16, so 420 and 580 are five of those from the mean.
void check_even(const std::function<int()>& choose, const run_options& options = {}) {
  int ones = 0;
  run(
      [&] {
        for (int i = 0; i < 1000; ++i) ones += choose();
      },
      options);
  CHECK(ones > 420);
  CHECK(ones < 580);
}

TEST_CASE("two guards of a waiting ALT on one channel have equal chances") {
  channel_or_link<int> bits;
  channel<int> idle;
  check_even([&] {
    int got = 0;
    par([&] { alt(on_send(bits.in, 0), on_send(bits.in, 1), on_receive(idle), on_closed(idle)); },
        [&] { got = bits.out.receive(); });
    return got;
  });
  check_even([&] {
    int got = 0;
    par([&] { alt(on_receive(bits.out), on_receive(bits.out, [&](int) { got = 1; })); },
        [&] { bits.in.send(0); });
    return got;
  });
}

TEST_CASE("so have two equal timers, two guards on a close, and two on a stall") {
  const auto zero = [] { return 0; };
  const auto one = [] { return 1; };
  check_even([&] { return alt(after(1s, zero), after(1s, one)); }, virtual_time);
  check_even([&] { return alt(on_stall(zero), on_stall(one)); });
  check_even([&] {
    channel<int> c;
    int got = 0;
    par([&] { got = alt(on_closed(c, zero), on_closed(c, one)); }, [&] { c.close(); });
    return got;
  });
}

TEST_CASE("a waiting PRI ALT takes the first of two guards on one channel") {
  channel_or_link<int> bits;
  run([&] {
    for (int i = 0; i < 20; ++i) {
      par([&] { pri_alt(on_send(bits.in, 0), on_send(bits.in, 1)); },
          [&] { CHECK(bits.out.receive() == 0); });
    }
  });
}

TEST_CASE("a receive guard with no handler drops the value") {
  channel_or_link<token> c(1);
  run([&] {
    c.in.send(token(1));
    alt(on_receive(c.out));
    CHECK(c.out.size() == 0);
    CHECK(token::alive == 0);
  });
}

}  // namespace
}  // namespace tryst::test
