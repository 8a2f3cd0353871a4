// The capability of taking many jobs together, for the `recurrence` protocol. A node that lacks it
// is handed its jobs one by one.
//
// A batch takes three steps. Only the second needs the node's state, or changes it, and it should
// be short: across ranks, the next slice of time waits for it.
//
// 1. `guess_batch` works out what follows from the jobs and their numbers alone.
// 2. `settle_batch` corrects that, and leaves the node as it will be at the horizon.
// 3. `enter_batch` adds the visits that are past to the statistics.
#pragma once

#include <optional>

#include "nodes/arrays/job_batch.hpp"
#include "nodes/node.hpp"

namespace tryst::sim::detail {

class gate_contents;
class timetable;
struct timetable_step;

class array_processing {
 public:
  virtual void guess_batch(job_batch& /*batch*/) const {}
  /// Finds the batch's departures, or returns false and changes nothing.
  virtual bool settle_batch(job_batch& /*batch*/) { return false; }
  virtual void enter_batch(const job_batch& /*batch*/) {}

  /// Only for a kind whose profile says that it is a passage.
  virtual void describe(passage& /*out*/) const {}
  /// Only for a gate.
  virtual gate_contents* contents() noexcept { return nullptr; }

  /// For a source: the times at which it will make jobs after its next.
  virtual const timetable* coming_jobs() const noexcept { return nullptr; }
  /// For a source, step 2: moves on as if it had made some jobs. Or it does nothing, and leaves
  /// them to its timer.
  virtual std::optional<job_batch> move_past(const timetable_step& /*jobs*/,
                                             const batch_setting& /*setting*/) {
    return std::nullopt;
  }
  /// For a source, step 3: makes those jobs, at these times.
  virtual void emit_all(std::span<const tick> /*times*/, job_batch& /*batch*/) {}

 protected:
  ~array_processing() = default;
};

/// What `node` does for every job, done for arrays: the count, the digest and routing.
class node_arrays {
 public:
  explicit node_arrays(node& whole) noexcept : node_(whole) {}

  // These three do what a series of calls to `arrive` would. If either of the first two declines,
  // nothing has been done.

  /// There must be some jobs. `number` is the arrival number of the first.
  std::optional<job_batch> guess(const job_columns& jobs, const batch_setting& setting,
                                 std::uint64_t number) const;
  bool settle(job_batch& batch) const;
  void finish(const job_batch& batch) const;

  /// Only adds them to the node's count and digest. There must be some.
  void count_all(const job_columns& jobs, worker_group& workers) const;
  /// `number` is that of the first job.
  job_batch open_batch(const job_columns& jobs, const batch_setting& setting,
                       std::uint64_t number) const;
  /// Call once the departures are known, and before they are sent.
  void take_turns(job_batch& batch) const;
  /// Routes a batch. It calls `prepare` for each chunk before it reads that chunk's jobs.
  void send_all(const job_batch& batch, const std::function<void(chunk)>& prepare) const;
  /// Takes in what a worker has entered on the side.
  void add_statistics(const node_statistics& side) const { node_.stats_.merge(side); }

  // Across ranks, each has a copy of the node. Its state goes from copy to copy, while each keeps
  // the statistics and the digest of the jobs that it has taken.

  /// Writes the state, or reads it over any earlier one.
  void persist_state(archive& saved) const;
  void write_figures(archive& saved) const;
  void add_figures(archive& saved) const;
  /// Takes its jobs off the count of those that the run holds.
  void leave_gauge() const noexcept { set_gauge(0); }

 private:
  /// `number` is that of the first of `jobs`.
  std::uint64_t digest_of(const job_columns& jobs, std::uint64_t number, chunk own,
                          const vector_kernels& vectors) const;
  void set_gauge(std::uint32_t steps) const noexcept;

  node& node_;
};

}  // namespace tryst::sim::detail
