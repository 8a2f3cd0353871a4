// A farm of 2,000 very uneven tasks. Task i takes time in proportion to 1 / (i + 1), so the longest
// is 2,000 times the shortest, and the first half of them are 92% of the work.
#pragma once

#include <cstdint>
#include <vector>

#include "measure.hpp"

namespace bench {

/// Steps a generator whose state is never 0, and for which there is no short cut.
inline std::uint64_t churn(std::uint64_t steps) {
  std::uint64_t state = steps;
  for (; steps > 0; --steps) {
    state ^= state << 13U;
    state ^= state >> 7U;
    state ^= state << 17U;
  }
  return state;
}

/// The argument is the number of threads. `farm(threads, n, f)` calls `f(0)` to `f(n - 1)`. Prints
/// the milliseconds taken.
template <class Farm>
void measure_farm(int argc, char** argv, Farm farm) {
  require(argc == 2, "give the number of threads");
  std::vector<std::uint64_t> results(2000);
  print_milliseconds([&] {
    farm(std::stoul(argv[1]), results.size(),
         [&](std::size_t i) { results[i] = churn(40'000'000 / (i + 1)); });
  });
  for (const std::uint64_t each : results) require(each != 0, "a task was not run");
}

}  // namespace bench
