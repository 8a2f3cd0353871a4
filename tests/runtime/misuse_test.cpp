#include <memory>

#include "support.hpp"

namespace tryst::test {
namespace {

template <class End>
concept can_send = requires(End end) {
  end.send(1);
};
template <class End>
concept can_receive = requires(End end) {
  end.receive();
};
template <class Guard>
concept can_choose = requires(Guard guard) {
  alt(guard);
};

static_assert(can_send<sender<int>> && !can_send<receiver<int>> && !can_send<sender<std::string>>);
static_assert(can_receive<receiver<int>> && !can_receive<sender<int>>);
static_assert(can_choose<decltype(skip())> && !can_choose<int> && !can_choose<numbers>);
static_assert(std::copyable<sender<int>> && std::copyable<receiver<int>>);
static_assert(!std::move_constructible<channel<int>> && !std::move_constructible<link<int>>);
static_assert(!std::convertible_to<receiver<int>&, sender<int>>);
static_assert(!std::convertible_to<channel<long>&, sender<int>>);
static_assert(!std::convertible_to<channel<int>, sender<int>>, "the end would dangle");

std::string error_of(const std::function<void()>& program) {
  return message_of<usage_error>([&] { run(program); });
}

TEST_CASE("a call outside run says so, and gives its line") {
  channel_or_link<int> c(1);
  barrier one(1);
  const std::vector<std::function<void()>> calls{[&] { c.in.send(1); },
                                                 [&] { c.out.receive(); },
                                                 [&] { c.out.try_receive(); },
                                                 [&] { one.sync(); },
                                                 [] { alt(skip()); },
                                                 [] { par([] {}); },
                                                 [] { with_scope([](scope&) {}); },
                                                 [] { yield(); },
                                                 [] { sleep_for(1s); },
                                                 [] { blocking([] {}); },
                                                 [] { snapshot(); }};
  for (const auto& call : calls) {
    CHECK(message_of<usage_error>(call) == containing{"outside tryst::run"});
    CHECK(message_of<usage_error>(call) == containing{__FILE__});
  }
}

TEST_CASE("a process cannot start another run") {
  CHECK(error_of([] { run([] {}); }) == containing{"cannot call run"});
  CHECK(error_of([] { explore([] {}); }) == containing{"cannot call run or explore"});
}

TEST_CASE("using a channel from a second processor says to use a link") {
  processor there{each_host()};
  channel<int> c("jobs", 2);
  const std::string error = error_of([&] {
    c.send(1);
    placed_par(on(there, [&] {
      CHECK_THROWS_AS(c.close(), usage_error);
      CHECK_THROWS_AS(alt(on_send(c, 1)), usage_error);
      c.receive();
    }));
  });
  CHECK(error == containing{"channel \"jobs\" belongs to another processor; use a tryst::link"});
}

TEST_CASE("an ALT with no enabled guard is an error") {
  CHECK(error_of([] { alt(skip().when(false)); }) == containing{"no enabled guard"});
  CHECK(error_of([] { alt(std::vector<decltype(skip())>()); }) == containing{"no guards"});
}

TEST_CASE("destroying a channel, link or barrier under a waiter is an error in the waiter") {
  auto local = std::make_unique<channel<int>>();
  auto shared = std::make_unique<link<int>>();
  auto phases = std::make_unique<barrier>(2);
  processor there{each_host()};
  const auto is_told = [](const std::function<void()>& wait) {
    return [wait] { CHECK(message_of<usage_error>(wait) == containing{"was destroyed while"}); };
  };
  run([&] {
    with_scope([&](scope& children) {
      children.spawn(is_told([&] { local->receive(); }));
      children.spawn(is_told([&] { alt(on_closed(*local), on_closed(*shared)); }));
      children.spawn(on(there, is_told([&] { shared->send(1); })));
      children.spawn(on(there, is_told([&] { phases->sync(); })));
      settle();
      local.reset();
      shared.reset();
      phases.reset();
    });
  });
}

TEST_CASE("a waiter is told of a channel destroyed just after a move to it threw") {
  auto c = std::make_unique<channel<brittle>>();
  const bool in_alt = each_of("receive", "alt");
  const auto waiter = [&] {
    in_alt ? alt(on_receive(*c, [](brittle) {})) : static_cast<void>(c->receive());
  };
  const auto destroyer = [&] {
    CHECK_THROWS_AS(c->send({1, 0}), move_failed);
    c.reset();
  };
  CHECK(error_of([&] { par(waiter, destroyer); }) == containing{"was destroyed while"});
}

TEST_CASE("a buffered channel refuses an extended rendezvous") {
  channel_or_link<int> c(1);
  CHECK(error_of([&] { c.out.receive_extended([](int) {}); }) == containing{"without a buffer"});
}

TEST_CASE("a negative capacity is refused") {
  CHECK(message_of<usage_error>([] { channel<int>(static_cast<std::size_t>(-1)); }) ==
        containing{"capacity of -1"});
}

TEST_CASE("a barrier with nobody enrolled refuses sync and resign") {
  CHECK(error_of([] { barrier().sync(); }) == containing{"no process is enrolled"});
  CHECK(error_of([] { barrier().resign(); }) == containing{"no process is enrolled"});
}

TEST_CASE("a scope refuses other processors, and destroys the function it was given") {
  processor there{each_host()};
  CHECK(error_of([&] {
          with_scope([&](scope& children) {
            children.spawn(on(there, [&] { children.spawn([owned = token()] {}); }));
          });
        }) == containing{"only on the processor that made it"});
  CHECK(token::alive == 0);
}

TEST_CASE("impossible placements are refused") {
  CHECK_THROWS_AS(processor(host::fibre, {.core = 0}), usage_error);
  CHECK_THROWS_AS(processor(host::thread, {.core = -1}), usage_error);
  CHECK_THROWS_AS(processor(host::thread, {.core = 1 << 20}), usage_error);
  std::vector<processor> places;
  CHECK(error_of([&] { placed_par_for(places, 1, [](int) {}); }) == containing{"no processors"});
  const processor taken = std::move(places.emplace_back());
  CHECK(error_of([&] { placed_par_for(places, 1, [](int) {}); }) == containing{"moved from"});
}

TEST_CASE("a processor serves one run at a time") {
  processor there;
  const auto use = [&] { placed_par(on(there, [] {})); };
  run([&] {
    use();
    CHECK(blocking([&] { return error_of(use); }) == containing{"in use by another tryst::run"});
  });
}

TEST_CASE("waiting on a descriptor that is not open is an error") {
  CHECK(error_of([] { wait_readable(-1); }) == containing{"-1 is not open"});
  CHECK(error_of([] { wait_writable(1 << 20); }) == containing{"is not open"});
}

}  // namespace
}  // namespace tryst::test
