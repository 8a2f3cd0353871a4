// The children of one PAR or scope that are on one processor.
//
// A group is touched only on its processor. Children elsewhere are represented there by a
// `placement`, which talks to them in errands, and has a group of its own for them.
#pragma once

#include <tryst/errors.hpp>

#include "scheduler.hpp"

namespace tryst::detail {

class placement;

/// The processor of a process that is about to run a PAR. Throws `cancelled` if that process has
/// been cancelled, unless it is in a handler or a destructor, and so may be tidying up.
inline scheduler& processor_for_par(site where) {
  scheduler& here = scheduler::of_caller(where);
  if (here.running->cancelled && here.exceptions->empty() && !here.self().disposing) [[unlikely]] {
    throw cancelled{};
  }
  return here;
}

class group final : public guardian {
 public:
  /// The children of the running process.
  explicit group(scheduler& here) noexcept
      : here_(here), parent_(&here.self()), cancelling_(parent_->cancelled) {
    if (parent_->forks < process_record::most_forks) ++parent_->forks;
  }
  /// Children whose parent is on another processor.
  group(scheduler& here, placement& envoy, bool cancelled) noexcept
      : here_(here), envoy_(&envoy), cancelling_(cancelled) {}
  group(const group&) = delete;
  group& operator=(const group&) = delete;
  ~group() = default;

  scheduler& processor() const noexcept { return here_; }
  bool is_cancelling() const noexcept { return cancelling_; }

  /// What a child of the running process inherits, in this group.
  inheritance traits(priority level = priority::inherited) const noexcept {
    return {.depth = parent_->depth + 1,
            .high_priority = level == priority::inherited ? here_.running->high_priority
                                                          : level == priority::high,
            .rounding = {},
            .pooled = nullptr};
  }

  batch make_batch(const task* tasks, std::size_t count, bool replicated) const noexcept {
    batch made;
    made.tasks = tasks;
    made.end = count;
    made.replicated = replicated;
    made.branches = count > 1 && parent_->forks < process_record::most_forks;
    made.traits = traits(tasks->level);
    return made;
  }

  /// Queues children on this processor. The batch and its tasks must last until they have started.
  void start(batch& children);
  /// Queues a copy of one task, here or at its place. If this throws, the task has been disposed
  /// of.
  void start(const task& child, const inheritance& traits, bool branches);
  /// Leaves children where the workers of a pool can take them. A group can do this once.
  void offer(batch& children, shared_backlog& where) noexcept;

  /// Takes charge of a child that is about to run.
  void adopt(process_record& child) noexcept {
    child.parent = this;
    child.cancelled = cancelling_;
    children_.push_back(child.in_group);
  }
  /// Takes charge of children that another processor has stolen.
  void adopt(placement& stolen) noexcept;
  /// Counts children that have ended, or will never start. The group may be gone on return.
  void count_endings(std::size_t count, std::exception_ptr failure, bool by_cancellation) noexcept;

  /// Takes a child that could not start. Its function's destructor needs a process, so `join` runs
  /// it.
  void keep_for_disposal(lone_child& unborn) noexcept {
    unborn.errand::next = std::exchange(unborn_, &unborn);
  }

  /// Keeps the first failure, and cancels the children.
  void fail(std::exception_ptr failure) noexcept;
  void cancel_children() noexcept;
  /// Waits for every child, and cancels them at `deadline`. Then throws the first failure, or
  /// `cancelled` if the parent's own cancellation cut a child short.
  void join(site where, time_point deadline = never);

 private:
  void child_ended(process_record& child, std::exception_ptr failure,
                   bool by_cancellation) noexcept override;
  void count_down(std::size_t count) noexcept;

  scheduler& here_;
  process_record* parent_ = nullptr;
  placement* envoy_ = nullptr;
  list<membership> children_;
  list<placement> placements_;
  lone_child* unborn_ = nullptr;
  batch* offered_ = nullptr;
  shared_backlog* offered_in_ = nullptr;
  std::size_t pending_ = 0;  ///< Children that have not ended, started or not, here or elsewhere.
  std::exception_ptr failure_;
  bool failed_ = false;
  bool cancelling_;
  bool cut_short_ = false;
};

}  // namespace tryst::detail
