// Threads that make blocking calls for processes. Calls may depend on one another, so none waits
// for a thread: the pool grows to the most calls ever made at once, and lasts until the run ends.
#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <thread>
#include <tryst/detail/dispatcher.hpp>
#include <tryst/detail/task.hpp>
#include <vector>

namespace tryst::detail {

class call_pool {
 public:
  struct call {
    const task* work;
    process_base* caller;
    std::exception_ptr failure{};
  };

  call_pool() = default;
  call_pool(const call_pool&) = delete;
  call_pool& operator=(const call_pool&) = delete;
  ~call_pool();

  /// Wakes the caller when the call has ended.
  void submit(call& request);

 private:
  void serve();

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<call*> waiting_;
  std::vector<std::thread> threads_;
  std::size_t unfinished_ = 0;
  bool stopping_ = false;
};

}  // namespace tryst::detail
