#include <stdexcept>

#include "support.hpp"

namespace tryst::test {
namespace {

int forty_two() { return 42; }

int depth_of_nested_pars(int levels) {
  int below = 0;
  if (levels > 0) par([&] { below = 1 + depth_of_nested_pars(levels - 1); });
  return below;
}

TEST_CASE("run returns its function's result, or throws its exception") {
  CHECK(run(forty_two) == 42);
  CHECK(run([] { return token(3); }).number == 3);
  CHECK_THROWS_AS(run([] { throw std::range_error("mine"); }), std::range_error);
}

TEST_CASE("par interleaves its children, and returns when all have ended") {
  std::string order;
  const auto twice = [&](char letter) {
    order += letter;
    yield();
    order += letter;
  };
  run([&] {
    par([&] { twice('a'); }, [&] { twice('b'); }, [&] { twice('c'); });
    order += '.';
  });
  CHECK(order == "abcabc.");
}

TEST_CASE("par_for runs each index once, and nothing for a count below one") {
  numbers seen;
  run([&] {
    for (const int count : {3, 0, -1}) par_for(count, [&](int i) { seen.push_back(i); });
  });
  CHECK(seen == numbers{0, 1, 2});
}

TEST_CASE("pars nest deeply") {
  CHECK(run([] { return depth_of_nested_pars(300); }) == 300);
}

TEST_CASE("no low process is resumed while a high one, or a child of it, is ready") {
  constexpr int turns = 10'000;
  int high_turns = 0;
  const auto busy = [&](int) {
    for (int i = 0; i < turns; ++i, ++high_turns) yield();
  };
  run([&] { pri_par([&] { par_for(2, busy); }, [&] { CHECK(high_turns == 2 * turns); }); });
}

TEST_CASE("a high process that is woken goes ahead of low ones that were ready before it") {
  channel_or_link<int> c;
  std::string order;
  run([&] {
    pri_par([&] { order += static_cast<char>(c.out.receive()); },
            [&] { par([&] { c.in.send('H'); }, [&] { order += 'l'; }); });
  });
  CHECK(order == "Hl");
}

TEST_CASE("a scope waits for processes spawned by its body and by one another") {
  numbers ended;
  run([&] {
    with_scope([&](scope& children) {
      children.spawn([&, owned = token(1)] {
        children.spawn([&] { settle(), ended.push_back(2); });
        ended.push_back(owned.number);
      });
    });
    CHECK(ended == numbers{1, 2});
    CHECK(token::alive == 0);
  });
}

TEST_CASE("processes that block in catch blocks keep their own exceptions") {
  const auto rethrown = [](const char* mine) {
    return message_of<std::runtime_error>([mine] {
      try {
        throw std::runtime_error(mine);
      } catch (...) {
        channel<int> c;
        par([&] { settle(), c.send(0); }, [&] { c.receive(); });
        throw;
      }
    });
  };
  processor there{each_host()};
  run([&] {
    placed_par(on(there, [&] { CHECK(rethrown("first") == "first"); }),
               on(there, [&] { CHECK(rethrown("second") == "second"); }),
               on(there, [] { CHECK(!std::current_exception()); }));
  });
}

TEST_CASE("a process that waits while unwinding does not make others seem to unwind") {
  channel<int> c;
  run([&] {
    par(
        [&] {
          try {
            const at_exit wait([&] { CHECK((c.receive(), std::uncaught_exceptions()) == 1); });
            throw 1;
          } catch (int) {
            CHECK(std::uncaught_exceptions() == 0);
          }
        },
        [&] {
          CHECK(std::uncaught_exceptions() == 0);
          c.send(0);
        });
  });
}

TEST_CASE("a run inside a catch block neither sees nor disturbs the exception") {
  try {
    throw std::range_error("outer");
  } catch (...) {
    CHECK(!run([] { return std::current_exception(); }));
    CHECK_THROWS_AS(throw, std::range_error);
  }
}

}  // namespace
}  // namespace tryst::test
