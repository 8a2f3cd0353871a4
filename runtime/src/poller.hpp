// A thread that waits on file descriptors for every processor of a run.
//
// `mutex_` guards `waiters_` and `stopping_`. The thread claims and wakes a waiter under it, and an
// owner takes it to withdraw, so an offer is never touched after its wait has ended.
#pragma once

#include <mutex>
#include <span>
#include <thread>
#include <tryst/detail/offer.hpp>
#include <unordered_map>

#include "platform/watch_list.hpp"

namespace tryst::detail {

class poller {
 public:
  poller();
  poller(const poller&) = delete;
  poller& operator=(const poller&) = delete;
  ~poller();

  /// Throws `usage_error` if the descriptor is not open.
  static bool is_ready(const offer& wanted);

  /// Watches those of the offers that are on descriptors. Their owner's wait must be open.
  void watch(std::span<offer> offers) noexcept;
  void forget(std::span<offer> offers) noexcept;

 private:
  void serve() noexcept;
  void arm(int descriptor) noexcept;
  void fire(platform::readiness found) noexcept;

  platform::watch_list watched_;
  std::mutex mutex_;
  std::unordered_map<int, list<offer>> waiters_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace tryst::detail
