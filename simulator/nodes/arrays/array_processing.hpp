// The capability of taking many jobs in one step, for the `recurrence` protocol. A node that lacks
// it is handed its jobs one by one.
#pragma once

#include "nodes/arrays/job_batch.hpp"
#include "nodes/node.hpp"

namespace tryst::sim::detail {

class gate_contents;
class timetable;

class array_processing {
 public:
  /// Works out the batch's departures, and enters those that are past; or returns false.
  virtual bool on_batch(job_batch& /*batch*/) { return false; }
  /// Only for a kind whose profile says that it is a passage.
  virtual void describe(passage& /*out*/) const {}
  /// Only for a gate.
  virtual gate_contents* contents() noexcept { return nullptr; }

  /// For a source: the times at which it will make jobs after its next.
  virtual const timetable* coming_jobs() const noexcept { return nullptr; }
  /// For a source: makes a job at each of the times but the last, which is when the next is due. Or
  /// it does nothing, and leaves them to its timer.
  virtual void emit_all(std::span<const tick> /*times*/, const batch_setting& /*setting*/) {}

 protected:
  ~array_processing() = default;
};

/// What `node` does for every job, done for arrays: the count, the digest and routing.
class node_arrays {
 public:
  explicit node_arrays(node& whole) noexcept : node_(whole) {}

  /// Does what a series of calls to `arrive` would, or returns false and does nothing. There must
  /// be some jobs.
  bool arrive_all(const job_columns& jobs, const batch_setting& setting) const;
  /// Only adds them to the node's count and digest. There must be some.
  void count_all(const job_columns& jobs, worker_group& workers) const;
  /// `number` is that of the first job.
  job_batch open_batch(const job_columns& jobs, const batch_setting& setting,
                       std::uint64_t number) const;
  /// Routes a batch. It calls `prepare` for each chunk before it reads that chunk's jobs.
  void send_all(const job_batch& batch, const std::function<void(chunk)>& prepare) const;
  /// Takes in what a worker has entered on the side.
  void add_statistics(const node_statistics& side) const { node_.stats_.merge(side); }

 private:
  /// `jobs` follow those that the node has counted.
  std::uint64_t digest_of(const job_columns& jobs, chunk own, const vector_kernels& vectors) const;
  void add_counts(const job_columns& jobs, std::span<const std::uint64_t> digests) const;

  node& node_;
};

}  // namespace tryst::sim::detail
