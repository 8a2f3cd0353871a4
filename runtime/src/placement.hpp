// A child on another processor than its parent.
//
// The origin posts `begin` and perhaps `stop`; the target answers them with `ended` and `stopped`.
// An inbox keeps each poster's order, so `stop` cannot overtake `begin`. The placement deletes
// itself when every errand has been answered, and keeps the processor alive until then.
#pragma once

#include <memory>

#include "scheduler.hpp"

namespace tryst::detail {

struct processor_state;

class placement final : public list_hook, guardian {
 public:
  static placement& start(const task& work, group& parent, processor_state& place,
                          scheduler& target, bool high_priority, bool cancelled);

  /// Call on the origin, at most once.
  void cancel() noexcept;

 private:
  placement(const task& work, group& parent, processor_state& place, scheduler& target);
  ~placement() = default;

  // On the target.
  void begin();
  void stop();
  void child_ended(process_record& child, std::exception_ptr failure,
                   bool by_cancellation) noexcept override;
  void report_end() noexcept;

  // On the origin.
  void ended();
  void answered();

  task work_;
  group& parent_;
  scheduler& origin_;
  scheduler& target_;
  std::shared_ptr<processor_state> place_;
  bool high_priority_ = false;
  bool born_cancelled_ = false;
  errand_for<placement> life_;
  errand_for<placement> stopping_;
  int unanswered_ = 1;                 ///< The origin's.
  process_record* process_ = nullptr;  ///< The target's.
  std::exception_ptr failure_;         ///< The target's, and after `ended` the origin's.
  bool by_cancellation_ = false;       ///< Likewise.
};

}  // namespace tryst::detail
