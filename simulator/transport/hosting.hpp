// Puts logical processes on the runtime's processors.
#pragma once

#include <functional>
#include <tryst/tryst.hpp>

#include "partition/placement.hpp"
#include "transport/gateway.hpp"

namespace tryst::sim::detail {

/// Runs `body` as the first process of a new runtime, on processor 0.
void in_runtime(const std::function<void()>& body, std::optional<std::uint64_t> schedule = {});

inline tryst::host host_of(const run_options& options) noexcept {
  return options.host == host::thread ? tryst::host::thread : tryst::host::fibre;
}

/// The processes of one rank.
struct process_set {
  std::size_t count;
  /// The processor of each.
  std::function<std::uint32_t(std::size_t)> where;
  std::function<void(std::size_t)> run;
  /// Called on every rank when all the processes of all ranks are blocked. Returns false to give
  /// up.
  std::function<bool()> resolve_stall = []() -> bool {
    throw std::logic_error("the protocol has deadlocked");
  };
  /// May be empty. It runs on the first processor of the first rank, until the others have ended.
  std::function<void()> controller{};
  /// They may set timers. The time is then virtual, and moves only while `resolve_stall` sleeps.
  bool has_timers = false;
};

/// The processors and ranks that one stretch runs on.
class hosts {
 public:
  /// `runs_users_code` says that the processes will call functions that are not tryst's own.
  hosts(const placement& placed, const run_options& options, cluster& sharing,
        bool runs_users_code);

  bool is_here(std::uint32_t processor) const noexcept {
    return places.rank_of(processor) == ranks.rank;
  }
  /// This rank's processors are `count_here()` in a row, from this one.
  std::uint32_t first_here() const noexcept { return places.first_on(ranks.rank); }
  std::uint32_t count_here() const noexcept {
    return places.first_on(ranks.rank + 1) - first_here();
  }
  bool has_threads() const noexcept {
    return places.processors > 1 && options_.host == host::thread;
  }
  /// Null if there are none.
  gateway* to_other_ranks() const noexcept { return gateway_.get(); }

  /// Runs the processes of this rank, in a runtime of their own, until those of every rank have
  /// ended. On one processor, or under a `schedule`, their order repeats.
  void run(const process_set& processes) const;

  const placement& places;
  cluster& ranks;

 private:
  void run_placed(const process_set& processes) const;
  void run_on_one_rank(const process_set& processes) const;

  const run_options& options_;
  std::size_t stack_size_;
  std::unique_ptr<gateway> gateway_;
};

}  // namespace tryst::sim::detail
