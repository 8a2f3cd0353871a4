// Nanoseconds to start and join a process, 100 at a time.
#include <array>
#include <tryst/tryst.hpp>

#include "measure.hpp"

constexpr long batches = 50'000;
constexpr long batch = 100;

void spawn() {
  std::array<long, batch> runs{};
  for (long i = 0; i < batches; ++i) {
    tryst::par_for(runs.size(), [&](std::size_t index) { ++runs[index]; });
  }
  for (const long count : runs) bench::require(count == batches, "miscounted");
}

int main() {
  bench::print_nanoseconds_each(batches * batch, [] { tryst::run(spawn); });
}
