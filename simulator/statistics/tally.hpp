#pragma once

#include <tryst/sim/result.hpp>

#include "statistics/histogram.hpp"

namespace tryst::sim::detail {

/// The sums over the visits of one class of job to one node.
struct tally {
  wide wait = 0;
  wide response = 0;
  /// Added to `response`, this gives the time that jobs were present after the warm-up.
  wide presence_correction = 0;
  histogram responses;
  std::uint64_t served = 0;
  std::uint64_t emitted = 0;
  std::uint64_t dropped = 0;
  std::uint64_t inside = 0;

  [[gnu::always_inline]] void add(tick waited, tick responded, line_pool& pool) {
    ++served;
    wait += waited;
    response += responded;
    responses.add(responded, pool);
  }

  /// Adds the jobs whose `to` is before the horizon. Their waits are what `service` leaves, and
  /// none waited if that is null.
  void add_all(const tick* from, const tick* to, const tick* service, std::size_t count,
               tick horizon, line_pool& pool);
  bool empty() const noexcept {
    return served + emitted + dropped + inside == 0 && presence_correction == 0;
  }
  void merge(const tally& other, line_pool& pool);
  void persist(archive& saved, line_pool& pool);
  /// `out` has its arrivals already, and is `whole` or one class of it. `span` is the time since
  /// the warm-up.
  void report(figures& out, const node_result& whole, tick span, timebase time) const;
};

}  // namespace tryst::sim::detail
