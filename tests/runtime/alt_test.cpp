#include <array>
#include <deque>

#include "support.hpp"

namespace tryst::test {
namespace {

/// Handlers of one type each, to keep the ALTs that are instantiated few.
struct value {
  int operator()(int received) const { return received; }
};

struct answer {
  int number;
  int operator()() const { return number; }
};

auto receive_guards(std::deque<channel<int>>& channels) {
  std::vector<decltype(on_receive(channels[0], value{}))> guards;
  guards.reserve(channels.size());
  for (const auto& each : channels) guards.push_back(on_receive(each, value{}));
  return guards;
}

TEST_CASE("an ALT waits for a guard, and returns its handler's value") {
  channel_or_link<int> c;
  channel<std::string> words;
  const auto choose = [&] {
    return alt(on_receive(c.out, [](int n) { return std::to_string(n); }),
               on_receive(words, [](std::string word) { return word; }));
  };
  run([&] {
    par(
        [&] {
          CHECK(choose() == "hello");
          CHECK(choose() == "3");
        },
        [&] {
          words.send("hello");
          settle();
          c.in.send(3);
        });
  });
}

TEST_CASE("pri_alt over a vector takes the earlier ready guard, and the other sender stays") {
  std::deque<channel<int>> channels(4);
  bool later_sent = false;
  run([&] {
    par(
        [&] {
          channels[3].send(3);
          later_sent = true;
        },
        [&] { channels[1].send(1); },
        [&] {
          CHECK(pri_alt(receive_guards(channels)) == 1);
          settle();
          CHECK(!later_sent);
          CHECK(channels[3].receive() == 3);
        });
  });
}

TEST_CASE("a long range of guards mixes with single guards") {
  std::deque<channel<int>> channels(100);
  channel<int> first(1);
  auto guards = receive_guards(channels);
  const auto choose = [&] {
    return pri_alt(on_receive(first, value{}), guards, after(1s, answer{-1}));
  };
  run(
      [&] {
        CHECK(choose() == -1);
        par([&] { CHECK(choose() == 99); }, [&] { channels[99].send(99); });
        first.send(5);
        CHECK(choose() == 5);
        guards.clear();
        CHECK(choose() == -1);
      },
      virtual_time);
}

TEST_CASE("alt gives each ready guard an equal share, wherever the idle ones stand") {
  constexpr int rounds = 3000;
  std::deque<channel<int>> channels(8);
  std::array<int, 8> wins{};
  run([&] {
    for (const int ready : {0, 1, 7}) {
      channels[static_cast<std::size_t>(ready)].reserve(rounds);
      while (channels[static_cast<std::size_t>(ready)].try_send(ready)) {
      }
    }
    for (int i = 0; i < rounds; ++i) {
      ++wins.at(static_cast<std::size_t>(alt(receive_guards(channels))));
    }
  });
  // The standard deviation is 26, and the choices are the same in every run.
  for (const int count : {wins[0], wins[1], wins[7]}) CHECK(std::abs(count - rounds / 3) < 100);
}

TEST_CASE("alt gives a buffer, a plain sender and another ALT equal shares") {
  constexpr int rounds = 3000;
  std::deque<channel<int>> channels(3);
  std::array<int, 3> wins{};
  const auto feed = [&](std::size_t i) {
    for (;;) i == 2 ? alt(on_send(channels[i], 2)) : channels[i].send(static_cast<int>(i));
  };
  run([&] {
    channels[0].reserve(4);
    with_scope([&](scope& feeders) {
      feeders.spawn([&] { par_for(channels.size(), feed); });
      for (int i = 0; i < rounds; ++i) {
        settle();
        ++wins.at(static_cast<std::size_t>(alt(receive_guards(channels))));
      }
      feeders.cancel();
    });
  });
  for (const int count : wins) CHECK(std::abs(count - rounds / 3) < 100);
}

TEST_CASE("an ALT passes over a partner that has just been served elsewhere") {
  link<int> elsewhere;
  std::deque<channel<int>> channels(2);
  run([&] {
    par([&] { alt(on_send(elsewhere, 0), on_send(channels[0], 0)); }, [&] { channels[1].send(1); },
        [&] {
          settle();
          elsewhere.receive();
          CHECK(pri_alt(receive_guards(channels)) == 1);
        });
  });
}

TEST_CASE("a guard whose condition is false takes no part") {
  channel_or_link<int> c(1);
  run([&] {
    c.in.send(1);
    CHECK(pri_alt(on_receive(c.out, value{}).when(false), skip(answer{0})) == 0);
    CHECK(pri_alt(skip(answer{0}).when(false), on_receive(c.out, value{}).when(true)) == 1);
  });
}

TEST_CASE("pri_alt takes skip in its turn, and alt only if nothing else is ready") {
  channel_or_link<int> c(1);
  run([&] {
    for (int i = 0; i < 50; ++i) {
      c.in.send(1);
      CHECK(pri_alt(skip(answer{0}), on_receive(c.out, value{})) == 0);
      CHECK(alt(skip(answer{0}), on_receive(c.out, value{})) == 1);
    }
    CHECK(alt(skip(answer{0}), on_receive(c.out, value{})) == 0);
  });
}

TEST_CASE("the earliest of several timers fires") {
  run(
      [] {
        const auto start = now();
        CHECK(pri_alt(after(3s, answer{3}), after(start + 2s, answer{2}), after(4s, answer{4})) ==
              2);
        CHECK(now() - start == 2s);
      },
      virtual_time);
}

TEST_CASE("a send guard gives up a lent value only if it is chosen") {
  channel_or_link<token> c;
  run([&] {
    token lent(6);
    CHECK(pri_alt(on_send(c.in, lent, answer{1}), skip(answer{0})) == 0);
    CHECK(lent.number == 6);
    par([&] { alt(on_send(c.in, lent)); }, [&] { CHECK(c.out.receive().number == 6); });
    CHECK(lent.number == -1);
  });
}

TEST_CASE("of two guards on the same channel, one fires, once") {
  channel_or_link<int> c;
  int fired = 0;
  const auto count = [&](int) { ++fired; };
  const auto choose = [&] { alt(on_receive(c.out, count), on_receive(c.out, count)); };
  const auto send = [&] {
    c.in.send(1);
    CHECK(!c.in.try_send(2));
  };
  run([&] {
    par(choose, send);
    par(send, choose);
  });
  CHECK(fired == 2);
}

TEST_CASE("an ALT never matches itself") {
  channel_or_link<int> c;
  const auto choose = [&] {
    return alt(on_send(c.in, 1, answer{-1}), on_receive(c.out, value{}), after(1s, answer{0}));
  };
  CHECK(run(choose, virtual_time) == 0);
}

TEST_CASE("the guards that lost leave nothing behind") {
  channel_or_link<int> loser;
  channel<int> winner;
  run([&] {
    par([&] { CHECK(alt(on_receive(loser.out, value{}), on_receive(winner, value{})) == 1); },
        [&] {
          winner.send(1);
          CHECK(!loser.in.try_send(2));
        });
  });
}

TEST_CASE("a channel may be destroyed once the ALT that waited on it has been decided") {
  auto loser = std::make_unique<link<int>>();
  auto local_loser = std::make_unique<channel<int>>();
  channel<int> winner;
  run([&] {
    par(
        [&] {
          CHECK(alt(on_receive(*loser, value{}), on_receive(*local_loser, value{}),
                    on_receive(winner, value{})) == 1);
        },
        [&] {
          winner.send(1);
          loser.reset();
          local_loser.reset();
        });
  });
}

TEST_CASE("each stall wakes one watcher, who sees what the blocked processes wrote") {
  processor there{each_host()};
  link<int> go;
  int written = 0;
  run([&] {
    with_scope([&](scope& children) {
      children.spawn(on(there, [&] {
        for (written = 1; written < 3; ++written) go.receive();
      }));
      par_for(2, [&](int i) {
        alt(on_stall([&] { CHECK(written == i + 1); }));
        go.send(0);
      });
    });
  });
}

}  // namespace
}  // namespace tryst::test
