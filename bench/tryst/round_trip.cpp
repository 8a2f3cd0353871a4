// Nanoseconds for a round trip over two rendezvous links between two pinned threads.
#include <tryst/tryst.hpp>

#include "measure.hpp"

constexpr long trips = 500'000;

void round_trip(bench::core_pair cores) {
  tryst::processor near{tryst::host::thread, {.core = cores.first}};
  tryst::processor far{tryst::host::thread, {.core = cores.second}};
  tryst::link<long> out;
  tryst::link<long> back;
  const auto caller = [&] {
    for (long i = 0; i < trips; ++i) {
      out.send(i);
      bench::require(back.receive() == i, "miscounted");
    }
  };
  const auto echo = [&] {
    for (long i = 0; i < trips; ++i) back.send(out.receive());
  };
  tryst::placed_par(tryst::on(near, caller), tryst::on(far, echo));
}

int main(int argc, char** argv) {
  const bench::core_pair cores = bench::cores_from(argc, argv);
  bench::print_nanoseconds_each(trips, [&] { tryst::run([&] { round_trip(cores); }); });
}
