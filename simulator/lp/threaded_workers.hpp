// Workers on the runtime's processors. The first leads: it hands each of the others a chunk, does
// one itself, and waits for them all. So what a worker writes in one step, all may read in the
// next.
#pragma once

#include <deque>
#include <tryst/tryst.hpp>

#include "nodes/arrays/worker_group.hpp"
#include "recording/blocking_log.hpp"

namespace tryst::sim::detail {

class threaded_workers final : public worker_group {
 public:
  threaded_workers(const vector_kernels& kernels, buffer_pool& buffers, const run_options& options,
                   std::size_t least_chunk);

  /// Runs `lead` on the first processor, with the others at its call.
  void run(const std::function<void()>& lead);
  /// `first` is the number of the first of them among the processors of all ranks.
  std::vector<process_cost> costs(std::size_t first) const;

 private:
  using task = const std::function<void(std::size_t)>*;

  struct alignas(64) worker {
    link<task> tasks{1};
    link<std::exception_ptr> outcomes{1};
    blocking_log blocking;
  };

  void share(std::size_t count, const std::function<void(std::size_t)>& work) override;
  void help(std::size_t index);

  const run_options& options_;
  std::deque<worker> workers_;
};

}  // namespace tryst::sim::detail
