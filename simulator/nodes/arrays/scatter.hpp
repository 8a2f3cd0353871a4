#pragma once

#include <utility>

#include "nodes/arrays/job_batch.hpp"

namespace tryst::sim::detail {

/// Sends each job to one of some queues, or nowhere, keeping their order: each chunk counts its
/// jobs for each queue, a scan of the counts gives it its places, and it fills those.
class scatter {
 public:
  scatter(const job_batch& batch, std::span<job_queue> queues)
      : batch_(batch),
        queues_(queues),
        choices_(batch.workers.pool, batch.jobs.size),
        places_(batch.chunks.count) {}

  /// `pick(index)` gives the queue of a job that departs.
  template <class Pick>
  void choose(chunk own, Pick pick) {
    std::vector<std::size_t> counts(queues_.size());
    for (std::size_t at = own.first; at < own.end; ++at) {
      if (batch_.departs[at] != never) ++counts[choices_[at] = pick(at)];
    }
    places_[own.index] = std::move(counts);
  }

  /// `delays` are by queue, and `relabel` makes a copy's lineage.
  template <class Relabel>
  void deliver(std::span<const tick> delays, Relabel relabel) {
    std::vector<job_columns> added(queues_.size());
    for (std::size_t queue = 0; queue < queues_.size(); ++queue) {
      std::size_t total = 0;
      for (std::vector<std::size_t>& place : places_) total += std::exchange(place[queue], total);
      added[queue] = queues_[queue].append(batch_.workers.pool, total);
    }
    batch_.workers.each(batch_.chunks, [&](chunk own) {
      std::vector<std::size_t> next = places_[own.index];
      const job_columns from = batch_.jobs;
      const tick* const departs = batch_.departs;
      for (std::size_t at = own.first; at < own.end; ++at) {
        if (departs[at] == never) continue;
        const std::uint32_t queue = choices_[at];
        const job_columns to = added[queue];
        const std::size_t place = next[queue]++;
        to.time()[place] = departs[at] + delays[queue];
        to.born()[place] = from.born()[at];
        to.id()[place] = from.id()[at];
        to.origin()[place] = from.origin()[at];
        to.lineage()[place] = relabel(from.lineage()[at]);
      }
    });
  }

 private:
  const job_batch& batch_;
  std::span<job_queue> queues_;
  buffer<std::uint32_t> choices_;
  /// By chunk and queue: first a count, and then where the chunk's jobs begin.
  std::vector<std::vector<std::size_t>> places_;
};

}  // namespace tryst::sim::detail
