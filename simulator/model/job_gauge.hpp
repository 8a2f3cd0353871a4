#pragma once

#include <atomic>
#include <bit>
#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "model/time.hpp"

namespace tryst::sim::detail {

class network;

/// Counts the jobs that all the nodes of a run hold, to stop an overloaded network before it
/// fills memory. Nodes report in coarse steps, so that the count is seldom touched.
class job_gauge {
 public:
  job_gauge(std::uint64_t limit, std::size_t nodes)
      : by_node_(nodes),
        limit_(limit),
        shift_(static_cast<unsigned>(std::bit_width(limit >> 13U))) {}

  unsigned shift() const noexcept { return shift_; }

  /// Returns false if that takes the total over the limit, unless the protocol is to judge.
  bool move(std::uint32_t node, std::uint64_t new_steps) noexcept {
    const std::uint64_t old_steps =
        std::exchange(by_node_[node], static_cast<std::uint32_t>(new_steps));
    if (const holder known = fullest(); known.node == node || new_steps << shift_ > known.jobs) {
      fullest_.store(new_steps << 32U | node, std::memory_order_relaxed);
    }
    const std::uint64_t change = new_steps - old_steps;
    steps_.fetch_add(change, std::memory_order_relaxed);
    return new_steps < old_steps || is_left_to_protocol || !is_over();
  }

  bool is_over() const noexcept {
    return steps_.load(std::memory_order_relaxed) << shift_ > limit_;
  }

  struct holder {
    std::uint32_t node;
    std::uint64_t jobs;
  };

  /// The node to blame. If two report at once the lesser may win, until the greater reports again.
  holder fullest() const noexcept {
    const std::uint64_t both = fullest_.load(std::memory_order_relaxed);
    return {static_cast<std::uint32_t>(both), both >> 32U << shift_};
  }

  /// Throws the `run_error`. `where` says what holds the jobs.
  [[noreturn]] void overflow(std::string_view where, std::uint64_t jobs, double time) const;
  /// The same, naming the fullest node.
  [[noreturn]] void overflow(const network& net, tick now) const;

  /// For a protocol under which some of the jobs may never really come.
  bool is_left_to_protocol = false;

 private:
  /// Kept here, since a node's own count goes back with a rollback.
  std::vector<std::uint32_t> by_node_;
  std::uint64_t limit_;
  unsigned shift_;
  std::atomic<std::uint64_t> steps_{0};
  std::atomic<std::uint64_t> fullest_{0};
};

}  // namespace tryst::sim::detail
