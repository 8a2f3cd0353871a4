// Children on another processor than their parent's group: one that was placed there, or some that
// a worker of a pool has stolen.
//
// The origin posts `begin` for a placed child, and a thief posts `adopted`. Then the origin may
// post `stop`, which the target answers. The target may post `failed`, and at last posts `ended`.
// An inbox keeps each poster's order, so none of these can overtake an earlier one. The placement
// deletes itself when every errand has been answered, and keeps the processor alive until then.
#pragma once

#include <memory>

#include "group.hpp"

namespace tryst::detail {

struct processor_state;

class placement final : public list_hook {
 public:
  /// Call on the origin.
  static placement& start(const task& work, const inheritance& traits, group& parent,
                          processor_state& place, scheduler& target);
  /// Call on the thief, which offers the children again in `own`.
  static void steal(const portion& taken, scheduler& thief, shared_backlog& own) noexcept;

  /// Call on the origin, at most once.
  void cancel() noexcept;

  // For its own group, on the target.
  void report_failure(std::exception_ptr failure) noexcept;
  void report_end(bool by_cancellation) noexcept;

 private:
  placement(group& parent, scheduler& target, bool cancelled, std::size_t count) noexcept;
  ~placement() = default;

  template <void (placement::*Action)()>
  void post(errand_for<placement>& trip, scheduler& to) noexcept;

  // On the target.
  void begin();
  void stop();

  // On the origin.
  void adopted();
  void failed();
  void ended();
  void answered();

  group& parent_;
  scheduler& origin_;
  const std::size_t count_;
  std::shared_ptr<processor_state> place_;
  errand_for<placement> opening_;
  errand_for<placement> stopping_;
  errand_for<placement> failing_;
  errand_for<placement> ending_;
  int unanswered_ = 1;  ///< The origin's.

  // The target's. The last two pass to the origin with `failed` and `ended`.
  task work_;
  batch children_;
  group group_;
  std::exception_ptr failure_;
  bool by_cancellation_ = false;
};

}  // namespace tryst::detail
