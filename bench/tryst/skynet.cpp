// With 0 threads it uses a plain PAR on one processor, and otherwise a pool.
#include "skynet.hpp"

#include <tryst/tryst.hpp>

int main(int argc, char** argv) {
  bench::measure_skynet(argc, argv, [](std::size_t threads, long leaves) {
    if (threads == 0) {
      auto plain = [](std::size_t count, auto child) { tryst::par_for(count, child); };
      return tryst::run([&] { return bench::skynet(plain, 0, leaves); });
    }
    tryst::pool workers(threads);
    auto pooled = [&](std::size_t count, auto child) { tryst::par_for(workers, count, child); };
    return tryst::run([&] { return bench::skynet(pooled, 0, leaves); });
  });
}
