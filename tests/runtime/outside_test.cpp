// Living with threads, fibres, blocking calls and file descriptors.
#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <boost/fiber/fiber.hpp>
#include <boost/fiber/operations.hpp>
#include <latch>
#include <thread>

#include "support.hpp"

namespace tryst::test {
namespace {

class pipe_ends {
 public:
  pipe_ends() {
    REQUIRE(pipe(ends_.data()) == 0);
    for (const int end : ends_) fcntl(end, F_SETFL, O_NONBLOCK);
  }
  pipe_ends(const pipe_ends&) = delete;
  pipe_ends& operator=(const pipe_ends&) = delete;
  ~pipe_ends() { close(out()), close(in()); }

  int out() const { return ends_[0]; }
  int in() const { return ends_[1]; }
  bool put() const { return write(in(), "x", 1) == 1; }
  bool take() const {
    char byte = 0;
    return read(out(), &byte, 1) == 1;
  }

 private:
  std::array<int, 2> ends_{};
};

void double_each(const link_handle<int>& questions, const link_handle<int>& answers) {
  for (const int value : questions) answers.send(2 * value);
}

void ask_for_doubles(link<int>& questions, link<int>& answers) {
  int wrong = 0;
  for (int i = 0; i < 500; ++i) {
    questions.send(i);
    if (answers.receive() != 2 * i) ++wrong;
  }
  questions.close();
  CHECK(wrong == 0);
}

TEST_CASE("a plain thread talks to a process through handles") {
  processor there{each_host()};
  link<int> questions;
  link<int> answers;
  const std::jthread outsider(double_each, questions.handle(), answers.handle());
  run([&] { placed_par(on(there, [&] { ask_for_doubles(questions, answers); })); });
}

TEST_CASE("the user's own fibre talks to a process on the same thread") {
  processor there{each_host()};
  link<int> questions;
  link<int> answers;
  boost::fibers::fiber outsider(double_each, questions.handle(), answers.handle());
  run([&] { placed_par(on(there, [&] { ask_for_doubles(questions, answers); })); });
  outsider.join();
}

TEST_CASE("a busy processor gives the user's own fibres their turns") {
  int turns = 0;
  boost::fibers::fiber outsider([&] {
    for (; turns < 10; ++turns) boost::this_fiber::yield();
  });
  run([&] {
    while (turns < 10) yield();
  });
  outsider.join();
  CHECK(turns == 10);
}

TEST_CASE("two runs on different threads talk through handles") {
  link<int> questions;
  link<int> answers;
  const std::jthread other(
      [in = questions.handle(), out = answers.handle()] { run([&] { double_each(in, out); }); });
  run([&] { ask_for_doubles(questions, answers); });
}

TEST_CASE("waiting on a link is deadlock only once its last handle has gone") {
  link<int> c;
  std::atomic<bool> dropping = false;
  const std::jthread outsider([&, handle = std::optional(c.handle())]() mutable {
    const link_handle<int> copy = *handle;
    handle.reset();
    std::this_thread::sleep_for(20ms);
    dropping = true;
  });
  CHECK_THROWS_AS(run([&] { c.receive(); }), deadlock);
  CHECK(dropping);
}

TEST_CASE("a handle on one link does not hide a deadlock on another") {
  link<int> with_handle;
  link<int> without;
  const auto handle = with_handle.handle();
  CHECK_THROWS_AS(run([&] { without.receive(); }), deadlock);
}

TEST_CASE("a handle has the timed and the non-blocking operations, with no run at all") {
  link<int> c(1);
  const auto handle = c.handle();
  CHECK(!handle.try_receive());
  CHECK(!handle.try_receive_for(1ms));
  CHECK(handle.try_send(1));
  CHECK(!handle.try_send_for(2, 1ms));
  CHECK(handle.receive() == 1);
}

TEST_CASE("a handle that outlives its link finds it closed, even in mid-wait") {
  auto c = std::make_unique<link<int>>();
  const std::jthread outsider([handle = c->handle()] {
    CHECK_THROWS_AS(handle.receive(), channel_closed);
    CHECK_THROWS_AS(handle.send(1), channel_closed);
  });
  std::this_thread::sleep_for(5ms);
  c.reset();
}

TEST_CASE("an extended rendezvous holds a plain thread") {
  link<int> c;
  std::atomic<bool> sent = false;
  const std::jthread outsider([&, handle = c.handle()] { handle.send(1), sent = true; });
  run([&] { c.receive_extended([&](int) { CHECK(!(sleep_for(5ms), sent)); }); });
}

TEST_CASE("blocking calls stall neither their processor nor one another") {
  processor there{each_host()};
  std::latch everyone(4);
  const auto call = [&](int i) {
    CHECK(blocking([&] { return everyone.arrive_and_wait(), i; }) == i);
  };
  run([&] {
    placed_par(on(there, [&] { par_for(3, call); }),
               on(there, [&] { sleep_for(1ms), everyone.count_down(); }));
  });
}

TEST_CASE("a blocking call passes its exception on") {
  CHECK_THROWS_AS(run([] { blocking([] { throw std::range_error("mine"); }); }), std::range_error);
}

TEST_CASE("a blocking call outlasts cancellation, and holds virtual time still") {
  bool returned = false;
  const auto caller = [&] { blocking([&] { std::this_thread::sleep_for(5ms), returned = true; }); };
  CHECK_THROWS_AS(run([&] { par(caller, [] { throw 1; }); }), int);
  CHECK(std::exchange(returned, false));
  run([&] { par(caller, [&] { CHECK((sleep_for(1h), returned)); }); }, virtual_time);
}

TEST_CASE("blocking calls beyond the limit queue, in order") {
  std::atomic<int> inside = 0;
  std::atomic<int> too_many = 0;
  const auto call = [&] {
    if (++inside > 3) ++too_many;
    std::this_thread::sleep_for(1ms);
    --inside;
  };
  run([&] { par_for(30, [&](int) { blocking(call); }); }, {.blocking_threads = 3});
  CHECK(too_many == 0);
  numbers order;
  run([&] { par_for(4, [&](int i) { blocking([&] { order.push_back(i); }); }); },
      {.blocking_threads = 1});
  CHECK(order == numbers{0, 1, 2, 3});
}

TEST_CASE("a blocking call that is still queued can be cancelled") {
  std::latch release(1);
  bool ran = false;
  const auto queued = [&] {
    CHECK(!with_timeout(1ms, [&] { blocking([&] { ran = true; }); }));
    release.count_down();
    CHECK(blocking([] { return 1; }) == 1);
  };
  run([&] { par([&] { blocking([&] { release.wait(); }); }, queued); }, {.blocking_threads = 1});
  CHECK(!ran);
}

TEST_CASE("waiting for a descriptor is not deadlock, and ends when it is readable") {
  processor there{each_host()};
  const pipe_ends pipe;
  const std::jthread outsider([&] { std::this_thread::sleep_for(5ms), pipe.put(); });
  run([&] { placed_par(on(there, [&] { wait_readable(pipe.out()); })); });
  CHECK(pipe.take());
}

TEST_CASE("a full pipe becomes writable when another process empties it") {
  const pipe_ends pipe;
  while (pipe.put()) {
  }
  run([&] {
    par([&] { CHECK((wait_writable(pipe.in()), pipe.put())); },
        [&] {
          while (pipe.take()) {
          }
        });
  });
}

TEST_CASE("a descriptor competes with channels and timers in an ALT") {
  const pipe_ends pipe;
  channel<int> c;
  const auto choose = [&](std::chrono::milliseconds limit) {
    return alt(on_readable(pipe.out(), [] { return 'd'; }), on_receive(c, [](int) { return 'c'; }),
               after(limit, [] { return 't'; }));
  };
  run([&] {
    CHECK(choose(1ms) == 't');
    par([&] { CHECK(choose(1h) == 'c'); }, [&] { c.send(1); });
    par([&] { CHECK(choose(1h) == 'd'); }, [&] { pipe.put(); });
    CHECK(alt(on_writable(pipe.in(), [] { return true; })));
  });
}

TEST_CASE("of two processes that wait for one byte, only one is told that it can read") {
  const pipe_ends pipe;
  const auto reader = [&] {
    wait_readable(pipe.out());
    CHECK(pipe.take());
  };
  run([&] { par(reader, reader, [&] { pipe.put(), sleep_for(10ms), pipe.put(); }); });
}

}  // namespace
}  // namespace tryst::test
