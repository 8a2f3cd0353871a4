#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <string>

namespace tryst::sim::detail {

/// Overhead is counted in units of about half the cost of an event.
/// Counts are used and not clocks, so that a slow machine or a slow node is not taken for overhead.
namespace effort_of {
inline constexpr std::uint64_t event = 2;
inline constexpr std::uint64_t null = 2;
/// A process blocks, and is woken.
inline constexpr std::uint64_t wait = 4;
/// The controller lets one process run.
inline constexpr std::uint64_t turn = 3;
/// All the processes or processors meet: a recovery, a window, or a round that finds GVT.
inline constexpr std::uint64_t meeting = 20;
/// A protocol's processes are made, and ended.
inline constexpr std::uint64_t stretch = 500;
}  // namespace effort_of

enum class overhead : std::uint8_t {
  eager_nulls,
  waits,
  recoveries,
  windows,
  rollbacks,
  intervals
};

/// Adds up what runs spend on synchronization while they go on. Any thread may use it.
class overhead_meter {
 public:
  void add(overhead cause, std::uint64_t effort) noexcept {
    efforts_[static_cast<std::size_t>(cause)].fetch_add(effort, std::memory_order_relaxed);
  }

  /// The cause and its cure, if runs that took `seconds` for `events` were mostly overhead, and
  /// took long enough for that to matter. Otherwise nothing.
  std::string advice(double seconds, std::uint64_t events) const;

 private:
  std::array<std::atomic<std::uint64_t>, 6> efforts_{};
};

}  // namespace tryst::sim::detail
