// Nanoseconds for each value streamed through a link of capacity 1024 between two pinned threads.
#include <tryst/tryst.hpp>

#include "measure.hpp"

constexpr long values = 20'000'000;

void stream(bench::core_pair cores) {
  tryst::processor near{tryst::host::thread, {.core = cores.first}};
  tryst::processor far{tryst::host::thread, {.core = cores.second}};
  tryst::link<long> pipe(1024);
  const auto producer = [&] {
    for (long i = 0; i < values; ++i) pipe.send(i);
  };
  const auto consumer = [&] {
    for (long i = 0; i < values; ++i) bench::require(pipe.receive() == i, "miscounted");
  };
  tryst::placed_par(tryst::on(near, producer), tryst::on(far, consumer));
}

int main(int argc, char** argv) {
  const bench::core_pair cores = bench::cores_from(argc, argv);
  bench::print_nanoseconds_each(values, [&] { tryst::run([&] { stream(cores); }); });
}
