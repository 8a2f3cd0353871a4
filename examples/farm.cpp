// A worker farm: whichever worker is free takes the next job. The same code runs on one thread
// and then on two. It looks for the number below a million with the longest Collatz sequence.
#include <algorithm>
#include <chrono>
#include <cstdint>
#include <iostream>
#include <tryst/tryst.hpp>
#include <tuple>
#include <vector>

constexpr std::uint64_t job_count = 100;
constexpr std::uint64_t job_size = 10'000;

struct record {
  int steps = 0;
  std::uint64_t start = 0;
  bool operator<(const record& other) const {
    return std::tie(steps, start) < std::tie(other.steps, other.start);
  }
};

record longest_in(std::uint64_t job) {
  record best;
  for (std::uint64_t start = job * job_size; start < (job + 1) * job_size; ++start) {
    int steps = 0;
    for (std::uint64_t n = start; n > 1; n = n % 2 == 0 ? n / 2 : 3 * n + 1) ++steps;
    best = std::max(best, {steps, start});
  }
  return best;
}

record farm(std::size_t threads) {
  std::vector<tryst::processor> processors(threads);
  tryst::link<std::uint64_t> jobs(8);
  tryst::link<record> results(8);
  record best;

  const auto farmer = [&] {
    for (std::uint64_t job = 0; job < job_count; ++job) jobs.send(job);
    jobs.close();
  };
  const auto worker = [&](std::size_t /*index*/) {
    for (const std::uint64_t job : jobs) results.send(longest_in(job));
  };
  const auto harvester = [&] {
    for (std::uint64_t job = 0; job < job_count; ++job) best = std::max(best, results.receive());
  };
  tryst::par(farmer, harvester, [&] { tryst::placed_par_for(processors, threads, worker); });
  return best;
}

double seconds_on(std::size_t threads) {
  const auto start = tryst::now();
  const record best = tryst::run([&] { return farm(threads); });
  const std::chrono::duration<double> taken = tryst::now() - start;
  std::cout << "on " << threads << ": " << best.start << " takes " << best.steps
            << " steps, found in " << taken.count() << " s\n";
  return taken.count();
}

int main() {
  const double one = seconds_on(1);
  const double two = seconds_on(2);
  std::cout << "two threads are " << one / two << " times as fast as one\n";
}
