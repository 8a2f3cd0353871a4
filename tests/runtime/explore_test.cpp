#include <array>
#include <set>
#include <stdexcept>

#include "support.hpp"

namespace tryst::test {
namespace {

/// A fork is a buffer of one, which is full while the fork is held.
void dine(bool one_is_left_handed) {
  std::array<channel<int>, 3> forks;
  for (const auto& fork : forks) fork.reserve(1);
  par_for(forks.size(), process{"philosopher", [&](std::size_t i) {
                                  auto* first = &forks.at(i);
                                  auto* second = &forks.at((i + 1) % forks.size());
                                  if (one_is_left_handed && i == 0) std::swap(first, second);
                                  first->send(0);
                                  second->send(0);
                                  first->receive();
                                  second->receive();
                                }});
}

/// Assumes, wrongly, that the process written first also sends first.
void deposit_then_withdraw() {
  channel<int> changes;
  par([&] { changes.send(10); }, [&] { changes.send(-10); },
      [&] {
        if (changes.receive() < 0) throw std::runtime_error("overdrawn");
        changes.receive();
      });
}

/// The order in which three processors' messages reach a fair ALT.
std::string arrival_order() {
  std::array places{processor{host::thread}, processor{host::thread}, processor{host::fibre}};
  std::array<link<char>, 2> links;
  std::string order;
  const auto note = [&](char letter) { order += letter; };
  const auto speak = [&](std::size_t i) {
    for (const auto& each : links) each.send(static_cast<char>('a' + i));
  };
  par([&] { placed_par_for(places, places.size(), speak); },
      [&] {
        while (order.size() < 6) alt(on_receive(links[0], note), on_receive(links[1], note));
      });
  return order;
}

TEST_CASE("explore finds the philosophers' deadlock, and its seed replays it") {
  const auto program = [] { dine(false); };
  CHECK_NOTHROW(run(program));
  const failure found = explore(program).value();
  CHECK(found.message == containing{"philosopher[2] is blocked"});
  CHECK_THROWS_AS(std::rethrow_exception(found.exception), deadlock);
  CHECK(message_of<deadlock>([&] { run(program, {.seed = found.seed}); }) == found.message);
}

TEST_CASE("explore finds nothing once one philosopher is left-handed") {
  std::uint64_t runs = 0;
  CHECK(!explore([&] { dine(true), ++runs; }, {.schedules = 100}));
  CHECK(runs == 100);
}

TEST_CASE("explore finds an ordering bug that the normal schedule hides") {
  CHECK_NOTHROW(run(deposit_then_withdraw));
  const failure found = explore(deposit_then_withdraw, {.first_seed = 500}).value();
  CHECK(found.seed >= 500);
  CHECK(found.message == "overdrawn");
  CHECK_THROWS_WITH(run(deposit_then_withdraw, {.seed = found.seed}), "overdrawn");
}

TEST_CASE("each seed gives one schedule of several processors, and seeds differ") {
  std::set<std::string> orders;
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    const std::string order = run(arrival_order, {.seed = seed});
    CHECK(run(arrival_order, {.seed = seed}) == order);
    orders.insert(order);
  }
  CHECK(orders.size() > 15);
}

TEST_CASE("under a seed, a processor outlives the process that first used it") {
  const auto program = [] {
    processor there;
    int ran = 0;
    for (int i = 0; i < 20; ++i) par([&] { placed_par(on(there, [&] { yield(), ++ran; })); });
    return ran;
  };
  CHECK(run(program, {.seed = 1}) == 20);
}

TEST_CASE("seeded schedules respect priority, and have virtual time") {
  CHECK(!explore(
      [] {
        bool high_ended = false;
        pri_par([&] { yield(), yield(), high_ended = true; },
                [&] {
                  if (!high_ended) throw std::logic_error("the low process ran first");
                });
        sleep_for(24h);
      },
      {.schedules = 50}));
}

TEST_CASE("under any schedule, a failure unwinds all processors and leaks no value") {
  const auto program = [] {
    std::array places{processor{}, processor{}};
    link<token> c(1);
    barrier pair(2);
    const auto worker = [&](int i) {
      const at_exit farewell([&] { c.send(token(i)); });
      if (i == 0) c.receive(), throw move_failed{};
      for (;;) c.send(token(i)), pair.sync();
    };
    CHECK_THROWS_AS(
        par([&] { placed_par_for(places, 5, worker); }, [] { sleep_for(1s), throw move_failed{}; }),
        move_failed);
  };
  CHECK(!explore(program, {.schedules = 50}));
  CHECK(token::alive == 0);
}

}  // namespace
}  // namespace tryst::test
