// The children of one PAR or scope.
//
// A group is touched only on its parent's processor. A child elsewhere is represented there by a
// `placement`, which talks to it in errands.
#pragma once

#include "scheduler.hpp"

namespace tryst::detail {

class placement;

/// Cancels a process of the calling processor, and all its descendants.
void cancel(process_record& process) noexcept;

class group final : public guardian {
 public:
  explicit group(scheduler& here) noexcept
      : here_(here), parent_(here.self()), cancelling_(parent_.cancelled) {}
  group(const group&) = delete;
  group& operator=(const group&) = delete;
  ~group() = default;

  scheduler& processor() const noexcept { return here_; }

  /// If this throws, the task has been disposed of.
  void start(const task& child);
  /// Keeps the first failure, and cancels the children.
  void fail(std::exception_ptr failure) noexcept;
  void cancel_children() noexcept;
  /// Waits for every child. Then throws the first failure, or `cancelled` if the parent's own
  /// cancellation cut a child short.
  void join(site where);

 private:
  friend placement;

  void child_ended(process_record& child, std::exception_ptr failure,
                   bool by_cancellation) noexcept override;
  void count_ending(std::exception_ptr failure, bool by_cancellation) noexcept;

  scheduler& here_;
  process_record& parent_;
  list<membership> children_;
  list<placement> placements_;
  std::size_t pending_ = 0;
  std::exception_ptr failure_;
  bool cancelling_;
  bool cut_short_ = false;
};

}  // namespace tryst::detail
