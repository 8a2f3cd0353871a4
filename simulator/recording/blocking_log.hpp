#pragma once

#include <chrono>
#include <functional>
#include <tryst/sim/result.hpp>

namespace tryst::sim::detail {

/// How often and how long one logical process was blocked, and by whom.
class blocking_log {
 public:
  using clock = std::chrono::steady_clock;

  /// The running total for one neighbour. The address stays good.
  clock::duration* account_of(std::uint32_t neighbour) { return &waited_for_[neighbour]; }

  /// The same for waits that are for all the other ranks together.
  clock::duration& account_of_all() noexcept { return waited_for_all_; }

  void add(bool for_input, clock::duration& account, clock::time_point since) noexcept {
    ++(for_input ? input_blocks_ : output_blocks_);
    account += clock::now() - since;
  }

  process_cost report(std::size_t self,
                      const std::function<std::string(std::size_t)>& name_of) const {
    process_cost cost{name_of(self), input_blocks_, output_blocks_};
    cost.blocked_seconds = std::chrono::duration<double>(waited_for_all_).count();
    for (clock::duration longest{}; const auto& [neighbour, waited] : waited_for_) {
      cost.blocked_seconds += std::chrono::duration<double>(waited).count();
      if (waited <= longest) continue;
      longest = waited;
      cost.held_up_by = name_of(neighbour);
    }
    return cost;
  }

 private:
  std::uint64_t input_blocks_ = 0;
  std::uint64_t output_blocks_ = 0;
  std::map<std::uint32_t, clock::duration> waited_for_;
  clock::duration waited_for_all_{};
};

}  // namespace tryst::sim::detail
