// Nanoseconds for one cache line to go from one pinned core to another and back: the least that a
// round trip between two threads can cost.
#include <atomic>
#include <thread>

#include "measure.hpp"

int main(int argc, char** argv) {
  constexpr long trips = 2'000'000;
  const bench::core_pair cores = bench::cores_from(argc, argv);
  // Two lines' worth, because CPUs fetch lines in pairs.
  struct alignas(128) {
    std::atomic<long> count{0};
  } line;
  const auto await = [&](long value) {
    while (line.count.load(std::memory_order_acquire) != value) {
    }
  };

  bench::print_nanoseconds_each(trips, [&] {
    const std::jthread echo([&] {
      bench::pin_this_thread(cores.second);
      for (long trip = 0; trip < trips; ++trip) {
        await(2 * trip + 1);
        line.count.store(2 * trip + 2, std::memory_order_release);
      }
    });
    bench::pin_this_thread(cores.first);
    for (long trip = 0; trip < trips; ++trip) {
      line.count.store(2 * trip + 1, std::memory_order_release);
      await(2 * trip + 2);
    }
  });
}
