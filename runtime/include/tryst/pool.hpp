#pragma once

#include <memory>
#include <tryst/detail/task.hpp>

namespace tryst {

class pool;

namespace detail {
struct pool_state;
/// Runs `tasks[i]`, or a copy of `*tasks` with index `i`, for each `i` below `count`.
void run_pooled(pool& workers, const task* tasks, std::size_t count, bool replicated);
}  // namespace detail

/// Thread processors that share out the processes which have not started yet. A process that has
/// started never migrates. The threads start at the first use, and stop when the pool is destroyed
/// or the run ends.
class pool {
 public:
  /// One processor for each core that the program can use.
  pool();
  explicit pool(std::size_t processors);
  pool(pool&&) noexcept = default;
  pool& operator=(pool&&) noexcept = default;
  ~pool() = default;

  /// The number of processors.
  std::size_t size() const noexcept;

 private:
  friend void detail::run_pooled(pool&, const detail::task*, std::size_t, bool);
  std::shared_ptr<detail::pool_state> state_;
};

/// Like `par`, but each process runs on whichever of the pool's processors gets to it first. One
/// that is cancelled before it has started never starts.
template <std::invocable... Functions>
void par(pool& workers, const detail::task& first, Functions&&... rest) {
  const detail::task tasks[] = {first, detail::task(rest, first.where)...};
  detail::run_pooled(workers, tasks, 1 + sizeof...(rest), false);
}

/// The same for `function(0)` to `function(count - 1)`, which share the one function object.
template <std::integral Index, std::invocable<Index> Function>
void par_for(pool& workers, Index count, Function&& function,
             detail::site where = detail::site::here()) {
  const detail::task pattern = detail::task::replicated<Index>(function, where);
  detail::run_pooled(workers, &pattern, detail::copies(count), true);
}

}  // namespace tryst
