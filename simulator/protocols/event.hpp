#pragma once

#include <compare>

#include "model/model_data.hpp"

namespace tryst::sim::detail {

/// A moment of a run: a tick, and a rank within it. Timers have rank 0, and an arrival has its
/// node's rank. Every event has a later stamp than a cause at another node, even if no time
/// passes, so promises between processors are stamps.
struct stamp {
  tick time = 0;
  std::uint32_t rank = 0;

  friend auto operator<=>(const stamp&, const stamp&) = default;
};

inline constexpr stamp end_of_time{never, 0};

/// The arrival of a job at a node, or the firing of a node's timers.
struct event {
  tick time;
  /// The rank, then the link; for timers, the node.
  std::uint64_t tie;
  /// The order in which the link's jobs were sent.
  std::uint64_t order;
  node_id node;
  /// Where the job is kept, or `none` for timers.
  std::uint32_t job;

  stamp when() const noexcept { return {time, static_cast<std::uint32_t>(tie >> 32U)}; }
  link_id link() const noexcept { return static_cast<link_id>(tie); }
  const event& key() const noexcept { return *this; }

  friend bool operator<(const event& a, const event& b) noexcept {
    if (a.time != b.time) [[likely]] {
      return a.time < b.time;
    }
    return a.tie != b.tie ? a.tie < b.tie : a.order < b.order;
  }
};

/// An arrival with its job, on its way to another processor.
struct parcel {
  event arrival;
  job_data job;
};

}  // namespace tryst::sim::detail
