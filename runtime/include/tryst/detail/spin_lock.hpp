#pragma once

#include <atomic>

namespace tryst::detail {

/// A lock for sections of a few instructions that never switch process.
class spin_lock {
 public:
  void lock() noexcept {
    if (taken_.exchange(true, std::memory_order_acquire)) [[unlikely]] {
      contend();
    }
  }
  void unlock() noexcept { taken_.store(false, std::memory_order_release); }

 private:
  /// Spins briefly, then yields the core: the holder may have been preempted.
  void contend() noexcept;

  std::atomic<bool> taken_{false};
};

}  // namespace tryst::detail
