#pragma once

#include <algorithm>
#include <chrono>
#include <climits>
#include <memory>
#include <optional>
#include <span>

namespace tryst::platform {

/// A file descriptor, and what it is wanted for or is ready for. One that has failed, or whose
/// other end has gone, is ready for both.
struct readiness {
  int descriptor = -1;
  bool readable = false;
  bool writable = false;
};

/// File descriptors to wait on. One thread at a time may wait, while any other changes the list.
class watch_list {
 public:
  /// The most that one wait gives.
  static constexpr std::size_t most_reports = 128;

  /// Throws `std::system_error` if the system has no descriptor to spare.
  watch_list();
  watch_list(const watch_list&) = delete;
  watch_list& operator=(const watch_list&) = delete;
  ~watch_list();

  /// Asks for one report, in place of any earlier request for that descriptor. Returns false if it
  /// cannot be watched.
  bool watch_once(readiness wanted) noexcept;
  /// Asks instead for a report now if it is ready, and whenever it becomes ready. Returns false if
  /// the system cannot do that.
  bool watch_changes(int descriptor) noexcept;
  void forget(int descriptor) noexcept;

  /// Waits for reports, and returns the part of `room` that it filled. That is empty after the
  /// time-out or an interruption, and may be empty for no reason.
  std::span<readiness> wait(std::span<readiness> room,
                            std::optional<std::chrono::nanoseconds> time_out = {}) noexcept;

  /// Ends the present wait, or else the next.
  void interrupt() noexcept;

 private:
  /// A time-out as `poll` and its relatives take it.
  static int as_argument(std::chrono::milliseconds time_out) noexcept {
    using count = std::chrono::milliseconds::rep;
    return static_cast<int>(std::clamp<count>(time_out.count(), 0, INT_MAX));
  }

  struct state;
  std::unique_ptr<state> state_;
};

}  // namespace tryst::platform
