// One replication: its logical processes, the memory that they share, and those that have failed.
// A rank holds its own processes only, but every rank knows of every failure.
#pragma once

#include <functional>
#include <memory>
#include <new>
#include <set>
#include <span>
#include <tryst/sim/adhoc.hpp>
#include <vector>

#include "experiment/adhoc/exchange.hpp"
#include "experiment/adhoc/layout.hpp"

namespace tryst::sim {

inline void persist(archive& saved, process_failure& lost) {
  auto& [replication, region, copy, time, cause] = lost;
  saved(replication, region, copy, time, cause);
}

}  // namespace tryst::sim

namespace tryst::sim::detail {

class ensemble {
 public:
  using copy_maker =
      std::function<std::unique_ptr<region_copy>(const region_model&, std::uint32_t stream)>;

  /// Collective over `ranks`, which is a group of the layout's seating.
  ensemble(const process_layout& layout, cluster& ranks, std::uint32_t replication,
           const copy_maker& make);

  /// Collective. Runs the periods from `first` to `end` until every read of them is accepted. The
  /// planned failures before `now` happen first. Throws `run_error` at a livelock, or if failures
  /// have left a node or a link without cover.
  void settle(std::size_t first, std::size_t end, tick now, worker_group& workers);

  /// By place among the layout's seats, and for those of this rank. Null if the process has failed.
  region_copy* copy(std::size_t seat) const noexcept { return copies_[place_of(seat)].get(); }
  std::uint64_t rollbacks(std::size_t seat) const noexcept {
    return processes_[place_of(seat)].rollbacks();
  }
  /// In the order in which they happened.
  const std::vector<process_failure>& failures() const noexcept { return failures_; }

 private:
  std::size_t place_of(std::size_t seat) const noexcept { return seat - layout_.seated.first; }
  void fail_as_planned(std::size_t first, tick now);
  /// Collective. Notes the processes of all ranks that have failed by themselves.
  void learn_of_failures(double time);
  void note_failure(std::size_t seat, double time, std::string cause);
  void require_cover() const;
  [[noreturn]] void refuse_to_go_on(const std::string& why) const;
  std::string explain(const livelock& stuck) const;

  const process_layout& layout_;
  cluster& ranks_;
  std::uint32_t replication_;
  std::vector<std::unique_ptr<region_copy>> copies_;
  std::vector<adhoc_process> processes_;
  space_time memory_;
  /// Those that are yet to happen, latest first.
  std::vector<planned_failure> planned_;
  std::vector<process_failure> failures_;
  /// Their seats.
  std::set<std::size_t> lost_;
};

/// Such as `copy 1 of region 2 failed at time 600 in replication 1: `, and the cause.
std::string describe_failure(const process_failure& lost);
/// What the reader of a result must know of some failures.
std::string describe_failures(std::span<const process_failure> lost);

}  // namespace tryst::sim::detail
