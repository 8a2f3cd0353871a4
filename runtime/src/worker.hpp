// The processors of a pool in one run, and how they share out children that have not started.
//
// A worker offers its own processes' batches in its backlog, and starts the deepest itself. With
// nothing to do, it steals half of another's shallowest batch (after Blumofe and Leiserson, 1999),
// or of one submitted from outside the pool. A thief needs nothing from its victim, which may be in
// a long computation.
//
// No batch is overlooked: a worker lists itself as idle and then looks under the lock of every
// backlog, while whoever adds a batch takes that lock and then looks at the list. It calls one
// worker, and a thief calls another while there is work left anywhere. A worker takes itself off
// the list before it does anything else, so one that has stopped is never called.
//
// Lock order: the list's mutex, then the domain's. A backlog's lock is held with no other.
#pragma once

#include <deque>
#include <memory>
#include <mutex>
#include <vector>

#include "backlog.hpp"
#include "process_record.hpp"

namespace tryst::detail {

class scheduler;
class worker_set;
struct pool_state;

class worker {
 public:
  worker(worker_set& set, scheduler& processor, std::size_t index, std::size_t count);

  worker_set& set() const noexcept { return set_; }
  shared_backlog& offered(bool high_priority) noexcept { return offered_[high_priority]; }

  // For the host.

  /// Steals if it can, and returns false. If not, lists the worker as idle until `stop_resting`.
  bool try_to_rest() noexcept;
  void stop_resting() noexcept;
  /// Call now and then while busy, so that a batch from outside cannot starve.
  void look_at_submissions() noexcept;

  // For the launcher. A resident is a process that has started and is not waiting for children.

  /// A process never migrates, so children that block at once, as a farm's workers do, would all
  /// end up on whichever worker woke first. If the last child has stayed, this says to leave its
  /// next sibling to a worker that has fewer of them.
  bool should_hold_back(std::size_t residents, shared_backlog& from) noexcept {
    return residents > residents_at_last_start_ && lighter_worker_is_coming(residents, from);
  }
  void on_start(std::size_t residents, const family& siblings) noexcept {
    if (family_.load(std::memory_order_relaxed) != siblings.serial) {
      family_.store(siblings.serial, std::memory_order_relaxed);
      residents_before_family_ = residents;
    }
    count_siblings(residents);
    residents_at_last_start_ = residents;
    held_back_since_ = {};
  }

 private:
  friend worker_set;

  /// How hard to look. Only a thorough look is sure to see every batch.
  enum class search : bool { quick, thorough };

  void join_pool();
  void answer_call();
  bool steal(search how) noexcept;
  bool steal_from(shared_backlog& victim, search how) noexcept;
  bool lighter_worker_is_coming(std::size_t residents, shared_backlog& from) noexcept;
  std::size_t count_siblings(std::size_t residents) noexcept {
    const std::size_t count = residents - std::min(residents, residents_before_family_);
    siblings_.store(count, std::memory_order_relaxed);
    return count;
  }

  std::array<shared_backlog, 2> offered_;
  worker_set& set_;
  scheduler& processor_;
  const std::size_t index_;
  std::shared_ptr<worker> until_joined_;
  errand_for<worker> call_;
  std::atomic<std::uint64_t> family_{0};  ///< That of the child which it started last.
  std::atomic<std::size_t> siblings_{
      0};  ///< The residents that it has gained since it took that up.
  /// It is idle or on its way, and will surely steal.
  std::atomic<bool> is_free_{true};
  std::size_t residents_before_family_ = 0;
  std::size_t residents_at_last_start_ = 0;
  time_point held_back_since_{};
  /// For each other worker, when it may next be waited for while it is busy.
  std::vector<time_point> given_up_until_;
};

class worker_set {
 public:
  /// Makes a worker of each processor. Each keeps the set alive until it stops.
  static std::shared_ptr<worker_set> start(const pool_state& pool,
                                           const std::vector<scheduler*>& processors);
  explicit worker_set(const pool_state& pool) noexcept : pool_(&pool) {}

  bool serves(const pool_state* pool) const noexcept { return pool == pool_; }
  shared_backlog& submitted(bool high_priority) noexcept { return submitted_[high_priority]; }

  /// Call after adding a batch to any backlog of the set.
  void call_for_help(const worker* caller) noexcept {
    if (any_idle_.load(std::memory_order_relaxed)) call(nullptr, caller);
  }

 private:
  friend worker;

  /// Calls that worker, or any but the caller if it is null, if it is listed as idle.
  void call(worker* wanted, const worker* caller) noexcept;
  bool seems_to_have_work() const noexcept;

  std::array<shared_backlog, 2> submitted_;
  const pool_state* pool_;
  std::deque<worker> workers_;
  std::atomic<bool> any_idle_{false};
  std::mutex mutex_;
  std::vector<worker*> idle_;
};

}  // namespace tryst::detail
