// Nanoseconds for a round trip over two links between two ranks. The argument is their capacity.
#include <tryst/ranks.hpp>

#include "measure.hpp"

constexpr long trips = 100'000;

int main(int argc, char** argv) {
  tryst::ranks all;
  bench::require(argc == 2 && all.size() == 2, "give a capacity, and two ranks");
  const std::size_t capacity = std::stoul(argv[1]);
  all.run([&] {
    const auto out = all.link_to<long>(1 - all.own(), "trip", capacity);
    const auto in = all.link_from<long>(1 - all.own(), "trip", capacity);
    if (all.own() == 1) {
      for (const long each : in) out.send(each);
      return;
    }
    const auto travel = [&](long count) {
      for (long i = 0; i < count; ++i) {
        out.send(i);
        bench::require(in.receive() == i, "miscounted");
      }
    };
    travel(trips / 100);
    bench::print_nanoseconds_each(trips, [&] { travel(trips); });
  });
}
