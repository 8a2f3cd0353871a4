// Skynet: a tree with ten children to a node, which sums the numbers of its leaves.
#pragma once

#include <array>
#include <numeric>
#include <string_view>

#include "measure.hpp"

namespace bench {

/// `in_parallel(n, f)` calls `f(0)` to `f(n - 1)`, each as a process or a task.
template <class Parallel>
long skynet(Parallel& in_parallel, long first, long leaves) {
  if (leaves == 1) return first;
  std::array<long, 10> parts{};
  in_parallel(parts.size(), [&](std::size_t i) {
    parts[i] = skynet(in_parallel, first + static_cast<long>(i) * (leaves / 10), leaves / 10);
  });
  return std::accumulate(parts.begin(), parts.end(), 0L);
}

/// The arguments are the number of threads, of leaves, and `time` or `memory`. Prints the
/// nanoseconds for each leaf, or the peak of resident memory in MiB.
template <class Sum>
void measure_skynet(int argc, char** argv, Sum sum) {
  require(argc == 4, "give the number of threads, of leaves, and 'time' or 'memory'");
  const long leaves = std::stol(argv[2]);
  const auto work = [&] {
    require(sum(std::stoul(argv[1]), leaves) == leaves * (leaves - 1) / 2, "miscounted");
  };
  if (std::string_view(argv[3]) == "time") return print_nanoseconds_each(leaves, work);
  work();
  print_peak_kib_each(1024);
}

}  // namespace bench
