// Threads that make blocking calls for processes.
//
// Calls may depend on one another, so each gets a thread unless the run's limit or the system
// forbids another. Then it queues, and can be cancelled until a thread claims its process. The
// thread that was last to be idle is used first, so that those left over from a peak stay idle and
// end.
//
// `mutex_` guards everything.
#pragma once

#include <condition_variable>
#include <exception>
#include <list>
#include <mutex>
#include <thread>
#include <tryst/detail/dispatcher.hpp>
#include <tryst/detail/task.hpp>

namespace tryst::detail {

class call_pool {
 public:
  struct call : list_hook {
    const task* work;
    process_base* caller;
    bool is_queued = false;
    std::exception_ptr failure{};
  };

  /// 0 is no limit.
  explicit call_pool(std::size_t most_threads) noexcept : most_threads_(most_threads) {}
  call_pool(const call_pool&) = delete;
  call_pool& operator=(const call_pool&) = delete;
  ~call_pool();

  /// Wakes the caller when the call has ended. Throws if there is no thread, and none can start.
  void submit(call& request);
  /// For a caller that was cancelled while its call was queued.
  void withdraw(call& request) noexcept;

 private:
  struct helper : list_hook {
    std::thread thread;
    std::condition_variable called;
    call* next = nullptr;
  };
  using helpers = std::list<helper>;

  bool start_helper(call& first);
  void serve(helpers::iterator self);
  call* take_queued() noexcept;

  const std::size_t most_threads_;
  std::mutex mutex_;
  list<call> queued_;
  helpers helpers_;
  list<helper> idle_;
  std::thread last_to_end_;  ///< The next to end joins it.
  bool stopping_ = false;
};

}  // namespace tryst::detail
