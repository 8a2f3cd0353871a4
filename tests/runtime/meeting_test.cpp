// Rendezvous between threads that have nothing else to do, which need not go through the queues.
#include <array>
#include <memory>

#include "support.hpp"

namespace tryst::test {
namespace {

TEST_CASE("two threads that mix every way to send and receive get each value once, in order") {
  std::array<processor, 2> places;
  link<std::unique_ptr<token>> c;
  const int count = scaled(100'000);
  const auto produce = [&] {
    for (int i = 0; i < count; ++i) {
      auto value = std::make_unique<token>(i);
      if (i == count - 100) c.reserve(3);
      if (i % 7 == 0) {
        alt(on_send(c, value));
      } else if (i % 11 != 0 || !c.try_send(std::move(value))) {
        c.send(std::move(value));  // NOLINT(bugprone-use-after-move): only on success
      }
    }
    c.close();
  };
  int expected = 0;
  const auto note = [&](std::unique_ptr<token> got) {
    expected += static_cast<int>(got->number == expected);
  };
  const auto consume = [&] {
    for (int i = 0; i < count; ++i) i % 13 == 0 ? alt(on_receive(c, note)) : note(c.receive());
    CHECK_THROWS_AS(c.receive(), channel_closed);
  };
  run([&] { placed_par(on(places[0], produce), on(places[1], consume)); });
  CHECK(expected == count);
  CHECK(token::alive == 0);
}

TEST_CASE("either side may destroy a link as soon as its own half of the rendezvous is over") {
  std::array<processor, 2> places;
  link<link<token>*> post;
  const int count = scaled(20'000);
  int total = 0;
  const auto produce = [&] {
    for (int i = 0; i < count; ++i) {
      auto* const once = new link<token>;
      post.send(once);
      once->send(token(1));
      if (i % 2 == 0) delete once;
    }
  };
  const auto consume = [&] {
    for (int i = 0; i < count; ++i) {
      link<token>* const once = post.receive();
      total += once->receive().number;
      if (i % 2 == 1) delete once;
    }
  };
  run([&] { placed_par(on(places[0], produce), on(places[1], consume)); });
  CHECK(total == count);
  CHECK(token::alive == 0);
}

}  // namespace
}  // namespace tryst::test
