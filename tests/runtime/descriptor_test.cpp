#include <fcntl.h>
#include <netinet/in.h>
#include <unistd.h>

#include <array>
#include <boost/fiber/fiber.hpp>
#include <boost/fiber/operations.hpp>

#include "support.hpp"

namespace tryst::test {
namespace {

struct two_ends {
  descriptor reading;
  descriptor writing;
};

two_ends connected(bool as_pipe = false) {
  std::array<int, 2> ends{};
  REQUIRE((as_pipe ? pipe(ends.data()) : socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data())) == 0);
  return {descriptor(ends[0]), descriptor(ends[1])};
}

two_ends each_stream() { return connected(each_of("socket", "pipe")); }

std::string read_some(const descriptor& from) {
  std::array<char, 4096> bytes{};
  return {bytes.data(), from.read(bytes)};
}

/// The number of the error that `action` throws, or 0.
int error_from(const std::function<void()>& action) {
  try {
    action();
  } catch (const std::system_error& error) {
    return error.code().value();
  }
  return 0;
}

class loopback_listener {
 public:
  loopback_listener() {
    address_.sin_family = AF_INET;
    address_.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    socklen_t length = sizeof address_;
    REQUIRE(bind(socket.number(), address(), length) == 0);
    REQUIRE(getsockname(socket.number(), address(), &length) == 0);
  }

  void open() const { REQUIRE(listen(socket.number(), SOMAXCONN) == 0); }

  descriptor dial() {
    descriptor client(::socket(AF_INET, SOCK_STREAM, 0));
    client.connect(address(), sizeof address_);
    return client;
  }

  descriptor socket{::socket(AF_INET, SOCK_STREAM, 0)};

 private:
  sockaddr* address() { return reinterpret_cast<sockaddr*>(&address_); }
  sockaddr_in address_{};
};

TEST_CASE("a write larger than any buffer arrives whole, and then the stream ends") {
  processor there{each_host()};
  const two_ends stream = each_stream();
  std::string sent;
  for (int i = 0; sent.size() < 2'000'000; ++i) sent += std::to_string(i);
  std::string got;
  const auto read_all = [&] {
    for (std::string part; !(part = read_some(stream.reading)).empty();) got += part;
  };
  run([&] {
    par([&] { stream.writing.write(sent), stream.writing.close(); },
        [&] { placed_par(on(there, read_all)); });
  });
  CHECK((got == sent));
}

TEST_CASE("closing wakes a waiter with an error, and the next file of that number is not its") {
  processor there{each_host()};
  const bool elsewhere = each_of("same processor", "another processor");
  const bool in_alt = each_of("read", "alt");
  two_ends old = connected();
  const int number = old.reading.number();
  const auto old_reader = [&] {
    CHECK(error_from([&] {
            in_alt ? alt(on_readable(old.reading), after(1h)) : void(read_some(old.reading));
          }) == EBADF);
  };
  const auto replace = [&] {
    while (to_string(snapshot()).find("to read file descriptor") == std::string::npos) yield();
    old.reading.close();
    const two_ends fresh = connected();
    CHECK(fresh.reading.number() == number);
    par([&] { CHECK(read_some(fresh.reading) == "for the new one"); },
        [&] { fresh.writing.write("for the new one"); });
  };
  run([&] { par([&] { elsewhere ? placed_par(on(there, old_reader)) : old_reader(); }, replace); });
  CHECK(old.reading.number() == -1);
}

TEST_CASE("a descriptor may be destroyed, or closed by any thread, under a reader and a writer") {
  two_ends stream = connected();
  const std::string flood(4'000'000, 'x');
  const bool by_thread = each_of("destroyed", "closed by a thread");
  run([&] {
    par([&] { CHECK(error_from([&] { read_some(stream.reading); }) == EBADF); },
        [&] { CHECK(error_from([&] { stream.reading.write(flood); }) == EBADF); },
        [&] { by_thread ? blocking([&] { stream.reading.close(); }) : void(stream.reading = {}); });
  });
}

TEST_CASE("writing to a reader that has gone is an error, and not a signal") {
  const two_ends stream = each_stream();
  stream.reading.close();
  run([&] { CHECK(error_from([&] { stream.writing.write("anyone?"); }) == EPIPE); });
}

TEST_CASE("a descriptor that is empty or was never open says so") {
  CHECK(error_from([] { descriptor(open("/no/such/file", O_RDONLY)); }) == ENOENT);
  CHECK(error_from([] { descriptor(1 << 20); }) == EBADF);
  const descriptor empty;
  run([&] {
    CHECK(message_of<usage_error>([&] { read_some(empty); }) == containing{"is empty"});
    CHECK(alt(on_readable(empty, [] { return false; }), after(1ms, [] { return true; })));
  });
}

TEST_CASE("a descriptor is a guard, can be timed out, and shares its number with bare waits") {
  const two_ends stream = each_stream();
  const auto choose = [&](std::chrono::milliseconds limit) {
    return alt(on_readable(stream.reading, [&] { return read_some(stream.reading); }),
               after(limit, [] { return std::string("nothing"); }));
  };
  const auto write = [&] { alt(on_writable(stream.writing)), stream.writing.write("x"); };
  run([&] {
    for (int round = 0; round < 2; ++round) {
      CHECK(choose(1ms) == "nothing");
      CHECK(!with_timeout(1ms, [&] { return read_some(stream.reading); }));
      par([&] { CHECK(choose(1h) == "x"); }, write);
      par([&] { alt(on_readable(stream.reading)); },
          [&] { wait_readable(stream.reading.number()); }, write);
      CHECK(read_some(stream.reading) == "x");
    }
  });
}

TEST_CASE("a reader is served while its processor is busy, and under a seed") {
  const two_ends stream = connected();
  channel<int> c(1);
  const auto program = [&] {
    bool done = false;
    par([&] { done = read_some(stream.reading) == "x"; },
        [&] {
          stream.writing.write("x");
          while (!done) c.send(0), c.receive();
        });
  };
  run(program);
  CHECK(!explore(program, {.schedules = 10}));
}

TEST_CASE("virtual time does not leap past a descriptor that is ready, on any processor") {
  const two_ends stream = connected();
  processor there{each_host()};
  const auto read = [&] { CHECK(with_timeout(1h, [&] { read_some(stream.reading); })); };
  const auto write = [&] { sleep_for(1s), stream.writing.write("x"); };
  run(
      [&] {
        for (int i = 0; i < 50; ++i)
          par(read, write), par([&] { placed_par(on(there, read)); }, write);
      },
      virtual_time);
}

TEST_CASE("waiting on a descriptor does not stop the other fibres of the thread") {
  const two_ends stream = connected();
  boost::fibers::fiber outsider([number = stream.writing.number()] {
    for (int i = 0; i < 3; ++i) boost::this_fiber::sleep_for(2ms);
    CHECK(write(number, "x", 1) == 1);
  });
  run([&] { CHECK(read_some(stream.reading) == "x"); });
  outsider.join();
}

TEST_CASE("a connection that is refused is an error") {
  loopback_listener deaf;
  run([&] { CHECK(error_from([&] { deaf.dial(); }) == ECONNREFUSED); });
}

TEST_CASE("the workers of a pool share a listener, and echo for many clients") {
  pool workers(3);
  loopback_listener listener;
  listener.open();
  std::atomic<int> right = 0;
  const auto serve = [&](int) {
    with_scope([&](scope& connections) {
      const auto accept_all = [&] {
        for (;;) {
          connections.spawn([peer = listener.socket.accept()] {
            for (std::string part; !(part = read_some(peer)).empty();) peer.write(part);
          });
        }
      };
      CHECK(error_from(accept_all) == EBADF);
    });
  };
  const auto call = [&](int client) {
    const descriptor peer = listener.dial();
    for (int i = 0; i < 20; ++i) {
      const std::string letter(1, static_cast<char>(client + i));
      peer.write(letter);
      right += static_cast<int>(read_some(peer) == letter);
    }
  };
  run([&] {
    par([&] { par_for(workers, 3, serve); },
        [&] { par_for(workers, 100, call), listener.socket.close(); });
  });
  CHECK(right == 2000);
}

TEST_CASE("a close that races with a wait on another thread always ends it") {
  std::array<processor, 2> places;
  run([&] {
    for (int round = 0; round < scaled(2000); ++round) {
      const two_ends stream = connected();
      const auto wait = [&] {
        round % 2 == 0 ? alt(on_readable(stream.reading)) : void(read_some(stream.reading));
      };
      placed_par(on(places[0], [&] { REQUIRE(error_from(wait) == EBADF); }),
                 on(places[1], [&] { stream.reading.close(); }));
    }
  });
}

}  // namespace
}  // namespace tryst::test
