// KiB of resident memory for each process, with its channel, in a ring of a million. The token
// makes two laps, so all are alive at the end of the first.
#include <tryst/tryst.hpp>
#include <vector>

#include "measure.hpp"

constexpr long size = 1'000'000;
constexpr long laps = 2;

void ring() {
  std::vector<tryst::channel<long>> hops(size + 1);
  const auto relay = [&](std::size_t index) {
    for (long lap = 0; lap < laps; ++lap) hops[index + 1].send(hops[index].receive() + 1);
  };
  const auto root = [&] {
    long token = 0;
    for (long lap = 0; lap < laps; ++lap) {
      hops.front().send(token);
      token = hops.back().receive();
    }
    bench::require(token == laps * size, "miscounted");
  };
  tryst::par([&] { tryst::par_for(hops.size() - 1, relay); }, root);
}

int main() {
  tryst::run(ring);
  bench::print_peak_kib_each(size);
}
