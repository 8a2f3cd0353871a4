// Threads, cores and memory, as Linux reports them.
#include <sched.h>
#include <sys/socket.h>

#include <array>
#include <fstream>
#include <latch>
#include <thread>

#include "support.hpp"

namespace tryst::test {
namespace {

long status_of_program(const std::string& key) {
  std::ifstream status("/proc/self/status");
  for (std::string line; getline(status, line);) {
    if (line.starts_with(key + ':')) return std::stol(line.substr(key.size() + 1));
  }
  FAIL("no such status: ", key);
  return 0;
}

/// Sleeps until `holds` does, for at most half a minute.
bool comes_true(const std::function<bool()>& holds) {
  for (int tries = 0; tries < 300 && !holds(); ++tries) sleep_for(100ms);
  return holds();
}

int cores_of_this_thread() {
  cpu_set_t allowed;
  REQUIRE(sched_getaffinity(0, sizeof allowed, &allowed) == 0);
  return CPU_COUNT(&allowed);
}

TEST_CASE("threads that are started from a pinned processor have the program's cores") {
  const int all = cores_of_this_thread();
  const std::size_t usual_pool = pool().size();
  processor pinned{host::thread, {.core = sched_getcpu()}};
  const auto has_all = [&] { CHECK(cores_of_this_thread() == all); };
  const auto start_threads = [&] {
    CHECK(cores_of_this_thread() == 1);
    blocking(has_all);
    processor another;
    placed_par(on(another, has_all));
    pool workers;
    CHECK(workers.size() == usual_pool);
    par(workers, has_all);
    // A sanitizer gives each thread attributes of its own.
    if (!under_asan() && !under_tsan()) std::thread(has_all).join();
  };
  run([&] { placed_par(on(pinned, start_threads)); });
}

TEST_CASE("the threads of blocking calls end after a peak, though calls keep coming") {
  run([] {
    blocking([] {});
    const long before = status_of_program("Threads");
    std::latch together(40);
    par_for(40, [&](int) { blocking([&] { together.arrive_and_wait(); }); });
    CHECK(comes_true(
        [&] { return blocking([] { return status_of_program("Threads"); }) <= before; }));
  });
}

TEST_CASE("waiting on a descriptor takes no thread") {
  std::array<int, 2> ends{};
  REQUIRE(socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) == 0);
  const descriptor reading(ends[0]);
  const descriptor writing(ends[1]);
  const long before = status_of_program("Threads");
  run([&] {
    par([&] { alt(on_readable(reading)); },
        [&] { sleep_for(5ms), CHECK(status_of_program("Threads") <= before), writing.write("x"); });
  });
}

TEST_CASE("stacks go back to the system after a peak, and after one that recurs" *
          doctest::skip(under_asan() || under_tsan())) {
  run([] {
    constexpr int crowd = 5000;
    const auto resident_kib = [] { return status_of_program("VmRSS"); };
    const long before = resident_kib();
    const auto peak = [&] {
      barrier all(crowd);
      par_for(crowd, [&](int i) {
        std::array<volatile char, 16'384> frame;
        for (std::size_t at = 0; at < frame.size(); at += 1024) frame[at] = 1;
        if (i == crowd - 1) CHECK(resident_kib() - before > crowd * 16);
        all.sync();
      });
    };
    const auto is_back = [&] { return resident_kib() - before < crowd * 4; };
    peak();
    CHECK(is_back());
    for (int i = 0; i < 3; ++i) peak();
    CHECK(comes_true(is_back));
  });
}

TEST_CASE("an unbounded buffer gives its memory back after a peak" *
          doctest::skip(under_asan() || under_tsan())) {
  // The C library returns a block of 64 MiB to the system as soon as it is freed.
  constexpr int values = 65'536;
  using kibibyte = std::array<char, 1024>;
  channel_or_link<kibibyte> c(unbounded);
  run([&] {
    for (int i = 0; i < values; ++i) c.in.send({});
    for (int i = 0; i < values; ++i) c.out.receive();
    const long at_peak = status_of_program("VmRSS");
    CHECK(!c.out.try_receive());
    CHECK(at_peak - status_of_program("VmRSS") > values / 2);
  });
}

}  // namespace
}  // namespace tryst::test
