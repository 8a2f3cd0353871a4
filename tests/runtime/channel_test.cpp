#include <memory>
#include <ranges>
#include <variant>

#include "support.hpp"

namespace tryst::test {
namespace {

numbers drain(receiver<int> from) {
  numbers taken;
  while (const auto value = from.try_receive()) taken.push_back(*value);
  return taken;
}

TEST_CASE("a rendezvous holds the sender until the receiver comes") {
  channel_or_link<int> c;
  bool sent = false;
  run([&] {
    par(
        [&] {
          c.in.send(7);
          sent = true;
        },
        [&] {
          settle();
          CHECK(!sent);
          CHECK(c.out.receive() == 7);
        });
  });
  CHECK(sent);
}

TEST_CASE("a buffer takes exactly its capacity, and keeps the order as it wraps round") {
  channel_or_link<int> c(3);
  int sent = 0;
  run([&] {
    par(
        [&] {
          for (; sent < 20; ++sent) c.in.send(sent);
        },
        [&] {
          for (int taken = 0; taken < 20; ++taken) {
            settle();
            CHECK(sent == std::min(taken + 3, 20));
            CHECK(static_cast<int>(c.out.size()) == sent - taken);
            CHECK(c.out.receive() == taken);
          }
        });
  });
}

TEST_CASE("blocked senders are served first come first served") {
  channel_or_link<int> c;
  run([&] {
    par([&] { par_for(4, [&](int i) { c.in.send(i); }); },
        [&] {
          settle();
          CHECK(drain(c.out) == numbers{0, 1, 2, 3});
        });
  });
}

TEST_CASE("blocked receivers are served first come first served") {
  channel_or_link<int> c(2);
  run([&] {
    par([&] { par_for(4, [&](int i) { CHECK(c.out.receive() == i); }); },
        [&] {
          settle();
          for (int i = 0; i < 4; ++i) c.in.send(i);
        });
  });
}

TEST_CASE("a channel carries a variant, of values that may be move-only") {
  using protocol = std::variant<int, std::unique_ptr<std::string>>;
  channel<protocol> c(2);
  run([&] {
    c.send(1);
    c.send(std::make_unique<std::string>("two"));
    CHECK(std::get<0>(c.receive()) == 1);
    CHECK(*std::get<1>(c.receive()) == "two");
  });
}

TEST_CASE("a value keeps its alignment in a buffer") {
  struct alignas(256) wide {
    wide() = default;
    wide(wide&& other) noexcept
        : aligned(other.aligned && reinterpret_cast<std::uintptr_t>(this) % 256 == 0) {}
    bool aligned = true;
  };
  channel<wide> c(3);
  run([&] {
    c.send({});
    CHECK(c.receive().aligned);
  });
}

TEST_CASE("values left in a buffer are destroyed with it") {
  {
    channel_or_link<token> c(4);
    run([&] {
      for (int i = 0; i < 3; ++i) c.in.send(token(i));
      c.out.receive();
    });
    CHECK(token::alive == 2);
  }
  CHECK(token::alive == 0);
}

TEST_CASE("try_send and try_receive succeed only if a partner is waiting") {
  channel_or_link<token> c;
  run([&] {
    token kept(1);
    const auto try_to_send = [&] { return c.in.try_send(std::move(kept)); };
    CHECK(!try_to_send());
    CHECK(!c.out.try_receive());
    par([&] { c.in.send(token(c.out.receive().number + 1)); },
        [&] {
          CHECK(try_to_send());
          settle();
          CHECK(c.out.try_receive().value().number == 2);
        });
  });
}

TEST_CASE("a loop that polls lets the sender run") {
  channel_or_link<int> c(1);
  std::optional<int> got;
  run([&] {
    par(
        [&] {
          while (!got) got = c.out.try_receive();
        },
        [&] { c.in.send(5); });
  });
  CHECK(got.value() == 5);
}

TEST_CASE("timed sends and receives give up at their limit, or succeed before it") {
  channel_or_link<int> c;
  run(
      [&] {
        const auto start = now();
        CHECK(!c.in.try_send_for(1, 1s));
        CHECK(!c.in.try_send_until(1, start + 3s));
        CHECK(!c.out.try_receive_for(1s));
        CHECK(!c.out.try_receive_until(start + 6s));
        CHECK(now() - start == 6s);
        par([&] { CHECK(c.out.try_receive_for(1h).value() == 2); },
            [&] {
              sleep_for(1s);
              CHECK(c.in.try_send_for(2, 1h));
            });
        CHECK(now() - start == 7s);
      },
      virtual_time);
}

TEST_CASE("reserve keeps the order, lets blocked senders in, and never shrinks") {
  channel_or_link<int> c;
  int sent = 0;
  run([&] {
    par(
        [&] {
          for (; sent < 7; ++sent) c.in.send(sent);
        },
        [&] {
          settle();
          c.out.reserve(2);
          CHECK(c.out.receive() == 0);
          settle();
          CHECK(sent == 3);
          c.out.reserve(6);
          c.out.reserve(1);
        });
    CHECK(c.out.capacity() == 6);
    CHECK(drain(c.out) == numbers{1, 2, 3, 4, 5, 6});
  });
}

TEST_CASE("try_replace overwrites the newest buffered value, if there is one") {
  channel_or_link<int> c(2);
  run([&] {
    CHECK(!c.in.try_replace(9));
    c.in.send(1);
    c.in.send(2);
    CHECK(c.in.try_replace(3));
    CHECK(drain(c.out) == numbers{1, 3});
  });
}

TEST_CASE("a move that throws fails the process that made it, and its partner goes on waiting") {
  channel_or_link<brittle> c;
  run([&] {
    par([&] { CHECK(c.out.receive().content.number == 2); },
        [&] {
          CHECK_THROWS_AS(c.in.send({1, 0}), move_failed);
          c.in.send({2, 9});
        });
    par(
        [&] {
          c.in.send({3, 0});
        },
        [&] {
          CHECK_THROWS_AS(c.out.receive(), move_failed);
          CHECK(c.out.receive().content.number == 3);
        });
  });
  CHECK(token::alive == 0);
}

TEST_CASE("a move that throws leaves a buffer as it was") {
  channel_or_link<brittle> c(2);
  run([&] {
    CHECK_THROWS_AS(c.in.send({0, 0}), move_failed);
    c.in.send({1, 9});
    c.in.send({2, 1});
    CHECK_THROWS_AS(c.in.reserve(8), move_failed);
    CHECK(c.in.capacity() == 2);
    CHECK(c.out.receive().content.number == 1);
    CHECK(c.out.receive().content.number == 2);
  });
  CHECK(token::alive == 0);
}

TEST_CASE("an extended rendezvous holds the sender until the handler ends, whoever came first") {
  link<int> c;
  processor there{each_host()};
  std::atomic<int> sent = 0;
  const auto handler = [&](int value) {
    settle();
    CHECK(sent == value);
    return value + 10;
  };
  run([&] {
    with_scope([&](scope& children) {
      children.spawn(on(there, [&] {
        for (; sent < 3; ++sent) {
          if (sent == 1) settle();
          c.send(sent);
        }
      }));
      settle();
      CHECK(c.receive_extended(handler) == 10);
      CHECK(c.receive_extended(handler) == 11);
      CHECK(alt(on_receive(c, handler).extended()) == 12);
    });
  });
}

TEST_CASE("a handler that throws still releases the sender of an extended rendezvous") {
  channel_or_link<int> c;
  run([&] {
    par([&] { CHECK_NOTHROW(c.in.send(1)); },
        [&] { CHECK_THROWS_AS(c.out.receive_extended([](int) { throw 1; }), int); });
  });
}

TEST_CASE("a channel can serve one run after another") {
  channel<int> c(1);
  run([&] { c.send(4); });
  CHECK(run([&] { return c.receive(); }) == 4);
}

TEST_CASE("an unbounded buffer never makes a sender wait, and keeps order through peaks") {
  channel_or_link<token> c(unbounded);
  CHECK(c.in.capacity() == unbounded);
  run([&] {
    for (const int peak : {3, 100'000, 40, 100'000}) {
      for (int i = 0; i < peak; ++i)
        i % 2 == 0 ? c.in.send(token(i)) : alt(on_send(c.in, token(i)));
      CHECK(c.in.size() == static_cast<std::size_t>(peak));
      int wrong = 0;
      for (int i = 0; i < peak; ++i) wrong += static_cast<int>(c.out.receive().number != i);
      CHECK(wrong == 0);
      par([&] { CHECK(c.out.receive().number == 7); }, [&] { c.in.send(token(7)); });
    }
  });
  CHECK(token::alive == 0);
}

TEST_CASE("an unbounded link streams between threads") {
  std::array<processor, 2> places;
  link<int> c(unbounded);
  const int count = scaled(500'000);
  int expected = 0;
  const auto produce = [&] {
    for (int i = 0; i < count; ++i) c.send(i);
    c.close();
  };
  const auto consume = [&] {
    for (const int value : c) expected += static_cast<int>(value == expected);
  };
  run([&] { placed_par(on(places[0], produce), on(places[1], consume)); });
  CHECK(expected == count);
}

TEST_CASE("making a buffer unbounded lets every blocked sender in") {
  channel_or_link<int> c;
  run([&] {
    par([&] { par_for(50, [&](int i) { c.in.send(i); }); },
        [&] { settle(), c.in.reserve(unbounded); });
    for (int i = 0; i < 50; ++i) CHECK(c.out.receive() == i);
  });
}

TEST_CASE("a channel of void carries signals, in every kind of operation") {
  channel_or_link<void> c(2);
  channel<void> meeting;
  run([&] {
    c.in.send();
    CHECK(c.in.try_send());
    CHECK(!c.in.try_send_for(1ms));
    c.out.receive();
    CHECK(alt(on_receive(c.out, [] { return 5; })) == 5);
    CHECK(!c.out.try_receive());
    alt(on_send(c.in));
    CHECK(c.out.try_receive_until(now() + 1h));
    par([&] { meeting.send(); }, [&] { CHECK(meeting.receive_extended([] { return 6; }) == 6); });
    c.in.close();
    CHECK(!c.in.send_if_open());
    CHECK_THROWS_AS(c.out.receive(), channel_closed);
  });
}

TEST_CASE("a send that fails can keep its value") {
  channel_or_link<token> c;
  token mine(1);
  token next(2);
  run([&] {
    par([&] { CHECK(c.in.send_if_open(std::move(mine))); }, [&] { c.out.receive(); });
    par([&] { CHECK(!c.in.send_if_open(std::move(next))); }, [&] { c.out.close(); });
  });
  CHECK(mine.number == -1);
  CHECK(next.number == 2);
}

TEST_CASE("an iterator receives no value that it is not asked for") {
  static_assert(std::input_iterator<channel<int>::iterator>);
  channel_or_link<int> c(8);
  run([&] {
    for (int i = 0; i < 8; ++i) c.in.send(i);
    numbers got;
    for (const int wanted : {3, 0}) {
      for (std::counted_iterator at(c.out.begin(), wanted); at.count() > 0; ++at)
        got.push_back(*at);
    }
    CHECK(got == numbers{0, 1, 2});
    CHECK(*++c.out.begin() == 4);
// Clang 14 cannot compile libstdc++'s views.
#if !defined(__clang__) || __clang_major__ >= 16
    for (const int value : c.out | std::views::take(2)) got.push_back(value);
    CHECK(got == numbers{0, 1, 2, 5, 6});
    CHECK(c.out.receive() == 7);
#endif
  });
}

}  // namespace
}  // namespace tryst::test
