// What differs between systems and CPUs.
#include "platform/platform.hpp"

#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cfenv>
#include <filesystem>
#include <thread>

#include "platform/watch_list.hpp"
#include "scratch_folder.hpp"
#include "support.hpp"

namespace tryst::test {
namespace {

/// Found by arithmetic, because a CPU may have more than one register for it.
int rounding_in_force() {
  const volatile double one = 1;
  const volatile double tiny = 0x1p-60;
  if (one + tiny > 1) return FE_UPWARD;
  return one - tiny < 1 ? FE_DOWNWARD : FE_TONEAREST;
}

TEST_CASE("each process keeps its own rounding mode") {
  channel_or_link<int> c;
  const auto keeping = [](int mode, auto step) {
    return [=] {
      CHECK(rounding_in_force() == FE_TONEAREST);
      std::fesetround(mode);
      for (int i = 0; i < 3; ++i) {
        step();
        CHECK(rounding_in_force() == mode);
      }
    };
  };
  run([&] {
    par(keeping(FE_UPWARD, [&] { c.in.send(1); }), keeping(FE_DOWNWARD, [&] { c.out.receive(); }),
        keeping(FE_TONEAREST, [] { yield(); }));
    CHECK(rounding_in_force() == FE_TONEAREST);
  });
}

TEST_CASE("a child starts with its parent's rounding mode, and the caller of run keeps its own") {
  run([] {
    std::fesetround(FE_DOWNWARD);
    par([] { std::fesetround(FE_UPWARD); }, [] { CHECK(rounding_in_force() == FE_DOWNWARD); });
  });
  CHECK(rounding_in_force() == FE_TONEAREST);
}

TEST_CASE("there is at least one usable core, and no more than the machine has") {
  CHECK(platform::usable_cores() >= 1);
  CHECK(platform::usable_cores() <= std::thread::hardware_concurrency());
  CHECK(!platform::may_run_on(-1));
  CHECK(!platform::may_run_on(1'000'000));
}

TEST_CASE("where there can be an unnamed file, it is not seen until it is named") {
  const scratch_folder folder;
  const int file = platform::open_unnamed_file(folder.path().c_str());
  CHECK(std::filesystem::is_empty(folder.path()));
  CHECK(platform::open_unnamed_file((folder.path() / "missing").c_str()) == -1);
  if (file == -1) return;
  const at_exit closing([&] { close(file); });
  REQUIRE(write(file, "abc", 3) == 3);
  const std::filesystem::path name = folder.path() / "name";
  REQUIRE(platform::name_file(file, name.c_str()));
  CHECK(std::filesystem::file_size(name) == 3);
  CHECK(!platform::name_file(file, name.c_str()));
}

struct watched_socket {
  watched_socket() { REQUIRE(socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) == 0); }
  watched_socket(const watched_socket&) = delete;
  watched_socket& operator=(const watched_socket&) = delete;
  ~watched_socket() {
    for (const int end : ends) close(end);
  }

  bool watch_for_input() { return list.watch_once({.descriptor = ends[0], .readable = true}); }
  void send() const { REQUIRE(write(ends[1], "x", 1) == 1); }
  std::size_t reports_now() { return list.wait(room, 0ms).size(); }

  std::array<int, 2> ends{};
  platform::watch_list list;
  std::array<platform::readiness, 4> room{};
};

TEST_CASE_FIXTURE(watched_socket, "a watch list reports once for each request") {
  REQUIRE(watch_for_input());
  CHECK(reports_now() == 0);
  send();
  REQUIRE(reports_now() == 1);
  CHECK(room[0].descriptor == ends[0]);
  CHECK(room[0].readable);
  CHECK(!room[0].writable);
  CHECK(reports_now() == 0);
  REQUIRE(watch_for_input());
  CHECK(reports_now() == 1);
}

TEST_CASE_FIXTURE(watched_socket, "a request replaces the last, and can be withdrawn") {
  REQUIRE(watch_for_input());
  REQUIRE(list.watch_once({.descriptor = ends[0], .writable = true}));
  REQUIRE(reports_now() == 1);
  CHECK(room[0].writable);
  REQUIRE(watch_for_input());
  send();
  list.forget(ends[0]);
  CHECK(reports_now() == 0);
}

TEST_CASE_FIXTURE(watched_socket, "a wait hears of a request that another thread makes meanwhile") {
  send();
  std::thread other([&] { std::this_thread::sleep_for(5ms), watch_for_input(); });
  while (list.wait(room).empty()) continue;
  other.join();
  CHECK(room[0].descriptor == ends[0]);
}

TEST_CASE("forgetting a closed descriptor cannot harm a watch list that took over its number") {
  platform::watch_list list;
  for (int number = 0; number < 256; ++number) list.forget(number);
  list.interrupt();
  std::array<platform::readiness, 1> room{};
  const auto start = std::chrono::steady_clock::now();
  list.wait(room, 60s);
  CHECK(std::chrono::steady_clock::now() - start < 59s);
}

TEST_CASE_FIXTURE(watched_socket, "an interruption ends one wait, and the next lasts its time") {
  list.interrupt();
  list.interrupt();
  CHECK(list.wait(room).empty());
  const auto start = std::chrono::steady_clock::now();
  CHECK(list.wait(room, 20ms).empty());
  CHECK(std::chrono::steady_clock::now() - start >= 20ms);
}

}  // namespace
}  // namespace tryst::test
