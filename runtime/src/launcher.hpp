// Decides when each of a processor's children starts.
//
// A batch joins the ready queue as a process would, and at the front starts its children one after
// another. That order is breadth-first, and would bring a whole tree of processes to life at once.
// So once the processor is crowded with waiting parents, a batch that would widen the tree is set
// aside in a backlog. A pool's batches always wait in one, where other workers can reach them.
//
// A ticket goes round the ready queue for the backlogs, and decides at each visit:
// 1. If nothing else is ready, or on every fourth round, the deepest batch goes on. That is
//    depth-first, and needs memory only for the depth of the tree.
// 2. The longer no parent has ended, the less this looks like a tree, and the more of the oldest
//    batches go on too. So a large network of busy processes does not start one by one.
// 3. Whatever else happens, the oldest batch goes on now and then, so that none can starve. Each
// such
//    rescue may cost a stack, so they come further and further apart until the backlogs are empty.
//
// No clock is read outside a pool, so the order repeats wherever the rest of the schedule does.
#pragma once

#include <array>
#include <exception>
#include <memory>
#include <optional>
#include <vector>

#include "backlog.hpp"

namespace tryst::detail {

class scheduler;
class worker;

class launcher {
 public:
  explicit launcher(scheduler& here) noexcept : here_(here) {}

  /// Puts a batch at the back of the ready queue.
  void enqueue(batch& children) noexcept;
  /// Call after adding a batch to this worker's shared backlog.
  void attend_to_pool(bool high_priority) noexcept { issue_ticket(lanes_[high_priority]); }

  /// Given a batch or a ticket that has just left the ready queue, finds the context to run next.
  process_base& resolve(runnable& first) noexcept;
  /// Tells its parent of a child that could get no stack. Call on the host, after each slice.
  void report_failure() noexcept;

  std::uint64_t new_family_serial() noexcept;
  void on_parent_ended() noexcept { stagnant_rounds_ = 0; }

  /// The batches that are bound to start on this processor.
  std::vector<const batch*> unstarted();

  /// Null unless this processor is in a pool.
  std::shared_ptr<worker> pool_member;
  /// The processes that are waiting for their children.
  std::size_t parents = 0;

 private:
  /// What there is for each priority.
  struct lane {
    runnable ticket;
    bool ticket_is_out = false;
    std::size_t batches_ready = 0;
    std::size_t rounds = 0;   ///< Visits of the ticket at which something else was ready.
    std::size_t owed = 0;     ///< Turns for the oldest batches, still to be given.
    std::size_t visits = 0;   ///< Since the last rescue.
    std::size_t rescues = 0;  ///< Since the backlogs were last empty.
    bool pool_goes_first = false;
    backlog set_aside;
  };

  struct failed_start {
    task work;
    group* owner;
    std::size_t children;
    std::exception_ptr cause;
    lone_child* lone = nullptr;
  };

  ready_queue& queue_of(const lane& mine) const noexcept;
  void issue_ticket(lane& mine) noexcept;
  bool should_set_aside(const lane& mine, const batch& children) const noexcept;
  process_base* serve(batch& children) noexcept;
  process_base* visit(lane& mine) noexcept;
  bool count_visit(lane& mine) noexcept;
  process_base* go_on_with(lane& mine, batch& children) noexcept;
  process_base* launch(const batch& children, std::size_t index, std::uint64_t number) noexcept;
  void keep_failure(const batch& children, std::size_t index) noexcept;

  scheduler& here_;
  bool forked_ = false;  ///< A batch has been queued since a child last started.
  std::size_t stagnant_rounds_ = 0;
  std::uint64_t families_ = 0;
  std::optional<failed_start> failure_;
  std::array<lane, 2> lanes_;  ///< Low priority, then high.
};

}  // namespace tryst::detail
