// The file descriptors that one host's processes wait on. The host polls them itself: now and then
// while it is busy, and in place of its sleep when it is idle.
//
// A `descriptor` is watched for changes from its first wait until it is closed, where the system
// can do that. No change is missed, because the host does not poll between a process finding a
// descriptor unready and offering to wait for it. A bare number may be closed behind our back, so
// it is watched only during a wait. Either way a report may be stale, and the process that it wakes
// checks again.
//
// A host that shares its thread with other fibres must not put the thread to sleep. It has a
// lookout thread wait in its place, which hands over the reports in an errand. `mutex_` guards
// `is_wanted_` and `stopping_`; all else is the host's, except that the lookout has `room_` while
// it is out.
#pragma once

#include <array>
#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <span>
#include <thread>

#include "platform/watch_list.hpp"
#include "process_record.hpp"

namespace tryst::detail {

class poller {
 public:
  explicit poller(host_loop& host) : host_(host) {}
  poller(const poller&) = delete;
  poller& operator=(const poller&) = delete;
  ~poller();

  /// Throws if the descriptor is not open.
  static bool is_ready(const offer& wanted);

  /// The wait of the offer's owner must be open.
  void watch(offer& wanted) noexcept;
  void forget(offer& wanted) noexcept;
  bool has_waiters() const noexcept { return waiters_ > 0; }

  /// Wakes the waiters whose descriptors are ready now, and returns whether there were reports.
  bool poll() noexcept;

  /// Returns whether the host should sleep by calling `wait`. If not, the lookout does the waiting.
  bool prepare_for_sleep() noexcept;
  /// Touches no process, so the host counts as asleep until it calls `deliver`.
  void wait(time_point deadline) noexcept;
  void deliver() noexcept;
  /// Ends the wait. From any thread.
  void interrupt() noexcept { watched_->interrupt(); }

 private:
  struct entry {
    list<offer> waiters;
    std::uint64_t edges_of = 0;  ///< The serial of the file whose changes are watched, or 0.
  };

  void watch_file(entry& watching, offer& wanted) noexcept;
  void watch_once(entry& watching, int descriptor) noexcept;
  static void fire(entry& watching, platform::readiness found) noexcept;
  bool send_lookout() noexcept;
  void keep_lookout() noexcept;
  void on_lookout_back();

  host_loop& host_;
  std::shared_ptr<platform::watch_list> watched_ = std::make_shared<platform::watch_list>();
  std::deque<entry> entries_;  ///< By number.
  std::size_t waiters_ = 0;
  std::array<platform::readiness, platform::watch_list::most_reports> room_{};
  std::span<platform::readiness> reports_;
  bool may_sleep_long_ = true;

  bool lookout_is_out_ = false;
  errand_for<poller> lookout_back_;
  std::mutex mutex_;
  std::condition_variable changed_;
  bool is_wanted_ = false;
  bool stopping_ = false;
  std::thread lookout_;
};

}  // namespace tryst::detail
