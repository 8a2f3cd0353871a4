#pragma once

#include <boost/fiber/condition_variable.hpp>
#include <mutex>
#include <utility>

#include "waiting.hpp"

namespace tryst::detail {

/// Stands in for a process while a thread or fibre outside the runtime waits on a link. It blocks
/// in Boost.Fiber's way, which suspends a fibre and puts a plain thread to sleep.
class guest : public process_base {
 public:
  /// Waits to be woken. A wait that reaches `deadline` unclaimed ends as `given_up`.
  outcome block(time_point deadline) {
    std::unique_lock locked(mutex_);
    const auto is_woken = [this] { return woken_; };
    if (deadline != never && !changed_.wait_until(locked, deadline, is_woken) && claim(*this)) {
      return outcome::given_up;
    }
    changed_.wait(locked, is_woken);
    woken_ = false;
    return std::exchange(result, outcome::done);
  }

  /// Notifies under the mutex, so that the guest cannot be destroyed meanwhile.
  void wake() noexcept {
    const std::lock_guard locked(mutex_);
    woken_ = true;
    changed_.notify_one();
  }

 private:
  std::mutex mutex_;
  boost::fibers::condition_variable_any changed_;
  bool woken_ = false;
};

}  // namespace tryst::detail
