// Who waits for whom, while every logical process is blocked. `own` are the processes of this rank.
#pragma once

#include "lp/lp.hpp"

namespace tryst::sim::detail {

/// A full buffer that holds up a process, and may grow. The lesser of two is the one to grow.
struct full_buffer {
  enum class need : std::uint8_t {
    awaited,
    /// A process that waits for anything at all may need room as well as input.
    possible,
    absent,
  };

  need needed = need::absent;
  std::size_t capacity = 0;
  /// Its sender, and its place among the sender's outputs.
  std::uint32_t process = none;
  std::uint32_t output = 0;

  bool exists() const noexcept { return needed != need::absent; }
  bool operator<(const full_buffer& other) const noexcept {
    return needed != other.needed ? needed < other.needed : capacity < other.capacity;
  }
};

/// Collective. Gives the least full buffer of each cycle of waits, which may not exist. A cycle
/// within one rank is given to that rank alone.
std::vector<full_buffer> find_wait_cycles(const lp_context& all, const lp_list& own);

/// Collective. The least of all.
full_buffer least_full_buffer(const lp_context& all, const lp_list& own);

/// Collective. Describes one cycle of waits, to the first rank. There must be one.
std::vector<wait> describe_deadlock(const lp_context& all, const lp_list& own);

}  // namespace tryst::sim::detail
