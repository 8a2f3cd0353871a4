#include <doctest/doctest.h>

#include <cfenv>
#include <stdexcept>
#include <thread>
#include <tryst/detail/coroutine.hpp>
#include <tryst/tryst.hpp>

namespace {

using tryst::detail::coroutine;

constexpr std::size_t coroutine_stack = std::size_t{256} * 1024;

class suspends_at_end {
 public:
  suspends_at_end(coroutine& self, int& uncaught) : self_(self), uncaught_(uncaught) {}
  ~suspends_at_end() {
    self_.suspend();
    uncaught_ = std::uncaught_exceptions();
  }

 private:
  coroutine& self_;
  int& uncaught_;
};

TEST_CASE("a coroutine takes its exceptions with it from thread to process to thread") {
  int uncaught = 0;
  coroutine moving(
      [&] {
        try {
          const suspends_at_end local(moving, uncaught);
          throw std::runtime_error("its own");
        } catch (...) {
          moving.suspend();
          throw;
        }
      },
      coroutine_stack, "moving");
  const auto step = [&] {
    moving.resume();
    CHECK(std::uncaught_exceptions() == 0);
    CHECK(!std::current_exception());
  };
  std::thread(step).join();
  tryst::run(step);
  CHECK(uncaught == 1);
  CHECK_THROWS_WITH(moving.resume(), "its own");
}

TEST_CASE("a coroutine and its resumer each keep their rounding mode") {
  int seen = 0;
  coroutine upward(
      [&] {
        std::fesetround(FE_UPWARD);
        upward.suspend();
        seen = std::fegetround();
      },
      coroutine_stack, "upward");
  upward.resume();
  CHECK(std::fegetround() == FE_TONEAREST);
  upward.resume();
  CHECK(seen == FE_UPWARD);
}

TEST_CASE("closing a coroutine on another thread unwinds it") {
  int uncaught = 0;
  coroutine closed(
      [&] {
        const suspends_at_end local(closed, uncaught);
        closed.suspend();
      },
      coroutine_stack, "closed");
  closed.resume();
  std::thread([&] { closed.close(); }).join();
  CHECK(uncaught == 1);
}

TEST_CASE("closing gives up a coroutine that is in a destructor, or swallows the exception") {
  int uncaught = -1;
  coroutine in_destructor([&] { const suspends_at_end local(in_destructor, uncaught); },
                          coroutine_stack, "in a destructor");
  coroutine stubborn(
      [&] {
        for (;;) {
          try {
            stubborn.suspend();
          } catch (...) {
          }
        }
      },
      coroutine_stack, "stubborn");
  for (coroutine* each : {&in_destructor, &stubborn}) {
    each->resume();
    each->close();
  }
  CHECK(uncaught == -1);
  CHECK(std::uncaught_exceptions() == 0);
}

}  // namespace
