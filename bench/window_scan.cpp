// bench_window_scan PLACES: what the scan of a sliding window costs on one core, in the units of
// `scan_pays`. The loop is that of `sliding-window`.
#include "protocols/recurrence/window_scan.hpp"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <random>

#include "measure.hpp"

namespace {

using namespace tryst::sim::detail;

constexpr std::size_t jobs = 32768;

std::vector<tick> draws(std::mt19937_64& random) {
  std::vector<tick> all(jobs);
  for (tick& each : all) each = static_cast<tick>(random() % 1000);
  return all;
}

/// The least of many tries.
double nanoseconds(const window_batch& batch, std::size_t chunks) {
  buffer_pool pool;
  worker_group alone(portable_kernels, pool);
  double least = 1e9;
  for (int tries = 0; tries < 100; ++tries)
    least = std::min(least, bench::seconds_for([&] { solve_window(batch, chunks, alone); }));
  return 1e9 * least;
}

/// With a full batch for each.
std::size_t cores_needed(window_batch batch) {
  constexpr std::size_t most = 256;
  const std::vector<tick> arrivals(most * jobs);
  for (std::size_t cores = 2; cores < most; ++cores) {
    batch.arrivals = {arrivals.data(), cores * jobs};
    if (scan_pays(batch, cores)) return cores;
  }
  return most;
}

}  // namespace

int main(int argc, char** argv) {
  const std::size_t places = std::max(argc > 1 ? std::strtoul(argv[1], nullptr, 10) : 4, 1UL);
  std::mt19937_64 random(places);
  std::vector<tick> arrivals = draws(random);
  for (tick now = 0; tick & each : arrivals) each = now += 8 * each;
  const std::vector<std::vector<tick>> holds{draws(random), draws(random), draws(random),
                                             draws(random)};
  using enum passage::rule;
  const window_batch batch{arrivals,
                           {{nullptr, any_order, 0, 0},
                            {holds[0].data(), one_at_a_time, 0, 0},
                            {holds[1].data(), in_order, 0, 0},
                            {holds[2].data(), one_at_a_time, 0, 0},
                            {holds[3].data(), any_order, 0, 0}},
                           std::vector<tick>(places, -1),
                           never};
  // Of two chunks, only the first needs a summary.
  const double plain = nanoseconds(batch, 1) / jobs;
  const double summary = 2 * (nanoseconds(batch, 2) / jobs - plain);
  const std::size_t cores = cores_needed(batch);
  std::printf("plain %.1f ns a job, summary %.1f ns: even at %.1f cores, and used from %zu\n",
              plain, summary, 1 + summary / plain, cores);
}
