// Cheung (1986) cuts a chain by a search that can miss the best cut. Dynamic programming finds it.
// The cost of a run is convex in its load, so a longer prefix never has an earlier last cut, and
// each layer can be filled by divide and conquer in O(n log n).
#include <numeric>

#include "partition/placement.hpp"

namespace tryst::sim::detail {
namespace {

struct layer {
  const std::vector<double>& sums;
  const std::vector<double>& previous;  ///< The best cost of each prefix with one run fewer.
  std::vector<double> best;
  std::vector<std::uint32_t> last_cut;

  /// Fills the prefixes `from` to `to`, whose last cuts lie from `low` to `high`.
  void fill(std::uint32_t from, std::uint32_t to, std::uint32_t low, std::uint32_t high) {
    if (from > to) return;
    const std::uint32_t middle = from + (to - from) / 2;
    last_cut[middle] = low;
    for (std::uint32_t cut = low; cut <= std::min(high, middle - 1); ++cut) {
      const double load = sums[middle] - sums[cut];
      if (previous[cut] + load * load >= best[middle]) continue;
      best[middle] = previous[cut] + load * load;
      last_cut[middle] = cut;
    }
    fill(from, middle - 1, low, last_cut[middle]);
    fill(middle + 1, to, last_cut[middle], high);
  }
};

/// Puts each element in the run that its middle falls in, but leaves no run empty.
std::vector<processor_id> cut_at_equal_sums(const std::vector<double>& sums, std::uint32_t parts) {
  const std::size_t size = sums.size() - 1;
  std::vector<processor_id> owners(size);
  for (std::size_t at = 1, part = 0; at < size; ++at) {
    const bool is_full =
        (sums[at] + sums[at + 1]) / 2 * parts >= static_cast<double>(part + 1) * sums.back();
    if (part + 1 < parts && (is_full || size - at < parts - part)) ++part;
    owners[at] = static_cast<processor_id>(part);
  }
  return owners;
}

}  // namespace

std::vector<processor_id> cut_chain(std::span<const double> loads, std::uint32_t parts) {
  const auto size = static_cast<std::uint32_t>(loads.size());
  std::vector<double> sums(size + 1);
  std::partial_sum(loads.begin(), loads.end(), sums.begin() + 1);
  // The table below has a row for each part.
  if (parts > most_processors) return cut_at_equal_sums(sums, parts);
  std::vector<double> best(size + 1, HUGE_VAL);
  best[0] = 0;
  std::vector<std::vector<std::uint32_t>> last_cuts;
  for (std::uint32_t runs = 1; runs <= parts; ++runs) {
    layer next{sums, best, std::vector(size + 1, HUGE_VAL), std::vector<std::uint32_t>(size + 1)};
    next.fill(runs == parts ? size : runs, size, runs - 1, size - 1);
    best = std::move(next.best);
    last_cuts.push_back(std::move(next.last_cut));
  }
  std::vector<processor_id> owners(size);
  for (std::uint32_t end = size, part = parts; part-- > 0; end = last_cuts[part][end]) {
    std::fill(owners.begin() + last_cuts[part][end], owners.begin() + end, part);
  }
  return owners;
}

}  // namespace tryst::sim::detail
