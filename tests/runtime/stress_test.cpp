// Races between real threads. Each test accepts every interleaving, and checks that no value was
// lost or delivered twice.
#include <algorithm>
#include <array>
#include <thread>

#include "support.hpp"

namespace tryst::test {
namespace {

/// Counts, for each number, the sends that succeeded less the receives.
class ledger {
 public:
  explicit ledger(int numbers) : balances_(static_cast<std::size_t>(numbers)) {}

  void sent(int number) { at(number).fetch_add(1, std::memory_order_relaxed); }
  void received(int number) {
    at(number).fetch_sub(1, std::memory_order_relaxed);
    delivered_.fetch_add(1, std::memory_order_relaxed);
  }

  int delivered() const { return delivered_; }
  bool balances() const {
    return std::all_of(balances_.begin(), balances_.end(), [](int each) { return each == 0; });
  }

 private:
  // Relaxed, so that the ledger hides no race from ThreadSanitizer.
  std::atomic<int>& at(int number) { return balances_.at(static_cast<std::size_t>(number)); }

  std::vector<std::atomic<int>> balances_;
  std::atomic<int> delivered_{0};
};

using role = std::function<void()>;

/// Deals the roles to two thread hosts and a fibre host.
void spread(const std::vector<role>& roles) {
  std::array places{processor{host::thread}, processor{host::thread}, processor{host::fibre}};
  run([&] { placed_par_for(places, roles.size(), [&](std::size_t i) { roles[i](); }); });
}

/// Three senders share the numbers below `count`. The last to end calls `finish`.
std::vector<role> senders(int count, ledger& book, const std::function<void(int)>& send,
                          const role& finish) {
  const auto left = std::make_shared<std::atomic<int>>(3);
  std::vector<role> roles;
  for (const int first : {0, 1, 2}) {
    roles.emplace_back([=, &book] {
      for (int number = first; number < count; number += 3) send(number), book.sent(number);
      if (--*left == 0) finish();
    });
  }
  return roles;
}

/// Limits of a few microseconds, so that many expire just as the partner comes.
std::chrono::nanoseconds brief(int step) { return std::chrono::nanoseconds(step % 40 * 250); }

TEST_CASE("many senders and receivers deliver each value once, in each sender's order") {
  for (const std::size_t capacity : {0U, 1U, 7U, 256U}) {
    CAPTURE(capacity);
    const int count = scaled(30'000);
    link<int> c(capacity);
    ledger book(count);
    auto roles = senders(
        count, book, [&](int n) { c.send(n); }, [&] { c.close(); });
    roles.insert(roles.end(), 4, [&] {
      std::array last{-1, -1, -1};
      bool in_order = true;
      for (const int number : c) {
        book.received(number);
        in_order &= std::exchange(last.at(static_cast<std::size_t>(number % 3)), number) < number;
      }
      CHECK(in_order);
    });
    spread(roles);
    CHECK(book.delivered() == count);
    CHECK(book.balances());
  }
}

TEST_CASE("a stream through a buffered link arrives whole and in order") {
  const int count = scaled(1'000'000);
  link<int> c(64);
  int in_order = 0;
  spread({[&] {
            for (int i = 0; i < count; ++i) c.send(i);
            c.close();
          },
          [&] {
            for (const int number : c) in_order += number == in_order ? 1 : 0;
          }});
  CHECK(in_order == count);
}

TEST_CASE("of two ALTs that offer each other a send and a receive, exactly one pair fires") {
  const host kind = each_host();
  std::array places{processor{kind}, processor{kind}};
  const auto rounds = static_cast<std::size_t>(scaled(20'000));
  std::array<link<std::size_t>, 2> links;
  std::array<std::vector<bool>, 2> sent;
  std::atomic<int> wrong = 0;
  const auto player = [&](std::size_t me) {
    for (std::size_t round = 0; round < rounds; ++round) {
      const auto check = [&](std::size_t got) { wrong += got != 2 * round + 1 - me ? 1 : 0; };
      // In odd rounds both guards are on one link, where an ALT could also match itself.
      sent.at(me).push_back(
          alt(on_send(links.at(round % 2 == 0 ? me : 0), 2 * round + me, [] { return true; }),
              on_receive(links.at(round % 2 == 0 ? 1 - me : 0),
                         [&](std::size_t got) { return check(got), false; })));
    }
  };
  run([&] { placed_par_for(places, places.size(), player); });
  CHECK(wrong == 0);
  sent[1].flip();
  CHECK((sent[0] == sent[1]));
}

TEST_CASE("ALTs over several links, with timers and extended receives, deliver each value once") {
  const int count = scaled(30'000);
  link<int> a;
  link<int> b;
  link<int> buffered(2);
  ledger book(count);
  const auto yes = [] { return true; };
  const auto no = [] { return false; };
  const auto send = [&](int n) {
    while (!alt(on_send(a, n, yes), on_send(buffered, n, yes), on_send(b, n, yes),
                after(brief(n), no))) {
    }
  };
  const auto take = [&](int n) { return book.received(n), true; };
  auto roles = senders(count, book, send, [&] { buffered.close(); });
  roles.insert(roles.end(), 3, [&] {
    for (int step = 0;
         alt(on_receive(b, take).extended(), on_receive(a, take), on_receive(buffered, take),
             on_closed(buffered, no), after(brief(step), yes));) {
      ++step;
    }
  });
  spread(roles);
  CHECK(book.delivered() == count);
  CHECK(book.balances());
}

TEST_CASE("a send that lands on a deadline has one outcome, and wakes no later wait") {
  const int count = scaled(10'000);
  link<int> c;
  channel<int> elsewhere;
  int in_order = 0;
  int stale = 0;
  const auto sender = [&] {
    for (int i = 0; i < count; ++i) {
      for (const auto until = now() + brief(i * 7); now() < until;) {
      }
      c.send(i);
    }
  };
  const auto receiver = [&] {
    for (int step = 0; in_order < count; ++step) {
      alt(on_receive(c, [&](int number) { in_order += number == in_order ? 1 : count; }),
          after(brief(step)));
      const auto until = now() + 2us;
      if (elsewhere.try_receive_until(until) || now() < until) ++stale;
    }
  };
  spread({sender, receiver});
  CHECK(in_order == count);
  CHECK(stale == 0);
}

TEST_CASE("when a close races with sends, exactly those that succeeded are received") {
  for (int round = 0; round < scaled(300); ++round) {
    link<int> c(static_cast<std::size_t>(round % 3 * 2));
    ledger book(1000);
    const auto send = [&](int first) {
      CHECK_THROWS_AS(for (int n = first;; n = (n + 2) % 1000)(c.send(n), book.sent(n)),
                      channel_closed);
    };
    const auto receive = [&] {
      for (const int number : c) {
        book.received(number);
        if (book.delivered() > round) c.close();
      }
    };
    spread({[&] { send(0); }, receive, [&] { send(1); }, receive});
    CHECK(book.balances());
  }
}

TEST_CASE("when cancellation races with sends, exactly those that succeeded are received") {
  for (int round = 0; round < scaled(300); ++round) {
    link<token> c;
    ledger book(1);
    const auto send = [&] {
      for (;;) c.send(token()), book.sent(0);
    };
    const auto receive = [&] {
      for (;;) book.received(c.receive().number);
    };
    const auto fail = [&] {
      while (book.delivered() < round % 50) sleep_for(10us);
      throw move_failed{};
    };
    CHECK_THROWS_AS(spread({send, receive, fail, receive, send}), move_failed);
    CHECK(book.balances());
  }
  CHECK(token::alive == 0);
}

TEST_CASE("a link can be destroyed as soon as its last value has been received") {
  const int count = scaled(10'000);
  link<link<int>*> requests;
  int answered = 0;
  spread({[&] {
            for (int i = 0; i < count; ++i) {
              const auto reply = std::make_unique<link<int>>(static_cast<std::size_t>(i % 2));
              requests.send(reply.get());
              answered += reply->receive();
            }
            requests.close();
          },
          [&] {
            for (link<int>* reply : requests) alt(on_send(*reply, 1), on_send(*reply, 1));
          }});
  CHECK(answered == count);
}

TEST_CASE("a buffer that grows and has values replaced delivers the rest once, in order") {
  for (int round = 0; round < 10; ++round) {
    const int count = scaled(10'000);
    link<token> c;
    ledger book(count);
    const auto send = [&] {
      for (int n = 0; n < count; ++n) {
        if (n % 3 == 2 && c.try_replace(token(n))) {
          book.received(n - 1);
        } else {
          c.send(token(n));
        }
        book.sent(n);
      }
      c.close();
    };
    const auto receive = [&] {
      int last = -1;
      bool in_order = true;
      for (const token& value : c) {
        book.received(value.number);
        in_order &= std::exchange(last, value.number) < value.number;
      }
      CHECK(in_order);
    };
    const auto grow = [&] {
      for (std::size_t capacity = 1; capacity < 40; ++capacity) sleep_for(1us), c.reserve(capacity);
    };
    spread({send, receive, grow});
    CHECK(book.delivered() == count);
    CHECK(book.balances());
  }
  CHECK(token::alive == 0);
}

TEST_CASE("plain threads with time limits, and processes, share a link without loss") {
  const int count = scaled(9'000);
  link<int> c(each_of("rendezvous", "buffered") ? 3 : 0);
  ledger book(count);
  const auto handle = c.handle();
  const auto send = [&](int n) {
    while (!handle.try_send_for(n, brief(n) * 10 + 1us)) {
    }
  };
  const auto receive = [&] {
    const auto take = [&](int step) {
      if (const auto number = handle.try_receive_for(brief(step) * 10)) book.received(*number);
    };
    CHECK_THROWS_AS(for (int step = 0;; ++step) take(step), channel_closed);
  };
  const auto roles = senders(count, book, send, [&] { c.close(); });
  {
    const std::array threads{std::jthread(roles[0]), std::jthread(roles[1]), std::jthread(receive)};
    spread({receive, roles[2], receive});
  }
  CHECK(book.delivered() == count);
  CHECK(book.balances());
}

TEST_CASE("moves that throw lose and duplicate nothing") {
  const int count = scaled(9'000);
  link<brittle> c(each_of("rendezvous", "buffered") ? 2 : 0);
  ledger book(count);
  const auto send = [&](int n) {
    try {
      c.send({n, n % 4 == 0 ? 0 : 9});
    } catch (const move_failed&) {
      c.send({n, 9});
    }
  };
  auto roles = senders(count, book, send, [&] { c.close(); });
  roles.insert(roles.end(), 2, [&] {
    for (bool open = true; open;) {
      try {
        book.received(c.receive().content.number);
      } catch (const move_failed&) {
        continue;
      } catch (const channel_closed&) {
        open = false;
      }
    }
  });
  spread(roles);
  CHECK(book.delivered() == count);
  CHECK(book.balances());
  CHECK(token::alive == 0);
}

TEST_CASE("snapshots can be taken while links are used, made and destroyed") {
  link<link<int>*> requests;
  std::atomic<bool> watching = true;
  const auto client = [&] {
    while (watching) {
      link<int> reply("reply");
      requests.send(&reply);
      reply.receive();
    }
    requests.close();
  };
  const auto server = [&] {
    for (link<int>* reply : requests) reply->send(0);
  };
  const auto watcher = [&] {
    std::size_t most = 0;
    for (int i = 0; i < scaled(2'000); ++i) most = std::max(most, snapshot().size());
    watching = false;
    CHECK(most == 4);
  };
  spread({client, server, watcher});
}

}  // namespace
}  // namespace tryst::test
