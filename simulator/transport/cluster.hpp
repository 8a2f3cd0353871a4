// Makes an error on one rank an error on all.
#pragma once

#include "base/cluster.hpp"

namespace tryst::sim::detail {

/// Collective. If `body` throws on any rank, all throw the first such rank's error.
void together(cluster& ranks, const std::function<void()>& body);

/// Collective. The same for `work` that makes collective calls of its own. A rank that fails
/// between those, perhaps for lack of memory, leaves the others waiting in the next. So if they do
/// not come within a few seconds, it abandons the job.
void as_one_group(cluster& ranks, const std::function<void()>& work);

/// Collective. Only the first rank calls `make`, and all get its value or its error.
template <class Make>
auto from_first(cluster& ranks, Make make) {
  decltype(make()) value{};
  together(ranks, [&] {
    if (ranks.rank == 0) value = make();
  });
  return from_rank(ranks, 0, std::move(value));
}

}  // namespace tryst::sim::detail
