// What a thread or fibre does for a processor: runs its processes, takes its errands, and sleeps
// when there is nothing to do. Under a seeded schedule one host drives every processor of the run.
//
// The inbox is a stack of errands that any thread may push on. A host that goes to sleep puts a
// mark in it. The poster that replaces the mark must rouse the host, and the host does not leave
// until it has. Any other poster never touches the host after its push, so a host may end at once.
#pragma once

#include <array>
#include <boost/fiber/condition_variable.hpp>
#include <memory>
#include <optional>
#include <tryst/detail/conduit.hpp>
#include <vector>

#include "scheduler.hpp"
#include "spin_limit.hpp"

namespace tryst::detail {

class poller;

class host_loop {
 public:
  explicit host_loop(domain& run);
  host_loop(const host_loop&) = delete;
  host_loop& operator=(const host_loop&) = delete;
  ~host_loop();

  /// The first processor added is the host's own. Later ones are added by its own processes.
  scheduler& add_processor(std::string name, std::uint64_t number);
  scheduler& own() const noexcept { return *processors_.front(); }

  /// Returns when the host's own processor has retired.
  void serve();
  void run_errands() noexcept;

  /// Throws `std::system_error` if the system cannot watch descriptors for this host.
  poller& descriptors();

  /// From any thread.
  void post(errand& work) noexcept;
  /// From a thread that holds the domain's mutex.
  void post_locked(errand& work) noexcept;

  const std::atomic<errand*>& inbox() const noexcept { return inbox_; }
  /// Asleep, with no errand on its way. For the holder of the domain's mutex.
  bool is_sound_asleep() const noexcept { return inbox_.load() == &asleep_mark_; }

  /// Notes the memory that a partner will write, so that it can be fetched along with the errand.
  void expect(const offer& queued) noexcept {
    likely_written_ = {&queued, &queued.kind, queued.value};
  }

  /// Whether spinning would keep nothing else from running.
  bool has_core_to_spare() const noexcept;
  /// Busies the thread for up to `length`, if that keeps nothing else from running.
  void linger(duration length) const noexcept;

  /// For a process that is about to block with no other to run: spins for a moment, and returns
  /// true if it has been woken meanwhile. That saves a switch to the host and another back.
  bool catch_wake_up(errand& waiter) noexcept;

  /// The fibre hosts that share the calling thread with its first host.
  static int& fibres_on_this_thread() noexcept;

 private:
  /// Returns whether the host must be roused.
  bool push(errand& work) noexcept;
  void rouse() noexcept;
  void fetch_with(const errand& top) const noexcept;
  scheduler* choose() noexcept;
  scheduler* choose_at_random() noexcept;
  void renew_budget(scheduler& next);
  void idle();
  void rest();
  bool may_spin() const noexcept;
  bool poll_descriptors() const noexcept;
  bool spin(time_point deadline) const noexcept;
  bool listen(time_point deadline) const noexcept;
  void sleep(time_point deadline);
  void rouse_self() noexcept;

  alignas(cache_line) std::atomic<errand*> inbox_{nullptr};

  alignas(cache_line) domain& run_;
  std::vector<std::unique_ptr<scheduler>> processors_;
  std::optional<small_random> choices_;  ///< Set under a seeded schedule.
  std::size_t longest_seeded_slice_ = 1;
  std::array<const void*, 3> likely_written_{};
  pace switches_;
  time_point shared_;
  spin_limit spin_limit_;
  errand asleep_mark_;
  bool asleep_ = false;            ///< Guarded by the domain's mutex.
  bool asleep_in_poller_ = false;  ///< Likewise.
  time_point roused_at_;           ///< Written under that mutex, and only while the host is asleep.
  boost::fibers::condition_variable_any roused_;
  std::unique_ptr<poller> poller_;
};

}  // namespace tryst::detail
