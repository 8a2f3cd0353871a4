// A server that drops jobs has no short summary of a chunk. So each chunk guesses that it starts
// empty, and runs again whenever the chunk before it ends otherwise than it had assumed. The first
// chunk's state is true, so each round settles at least one more.
//
// Only equal states prove two runs alike. Idle time does not: a job that one run drops and the
// other serves can keep them apart for ever.
#include <utility>

#include "nodes/arrays/single_server.hpp"
#include "random/draws.hpp"

namespace tryst::sim::detail {
namespace {

/// The departures, in order, of the jobs that are present.
using state = std::vector<tick>;

state present_at(tick now, std::span<const tick> departures) {
  return {std::upper_bound(departures.begin(), departures.end(), now), departures.end()};
}

class lossy_chunk {
 public:
  lossy_chunk(const server_batch& batch, chunk own, std::uint64_t room)
      : batch_(batch), own_(own), room_(room) {}

  /// Returns whether that is news, so that the chunk must run again.
  bool assume(const state& entry) {
    if (entry == entry_) return false;
    differs_until_ = std::max(entry.empty() ? 0 : entry.back(), entry_.empty() ? 0 : entry_.back());
    entry_ = entry;
    return true;
  }

  void run() {
    serve([&](std::size_t at, tick departs, const tick* /*after*/, std::size_t /*count*/) {
      batch_.departs[at] = departs;
      return true;
    });
  }

  /// Stops once every job that the two runs treated differently has left in both.
  void run_again() {
    serve([&](std::size_t at, tick departs, const tick* /*after*/, std::size_t /*count*/) {
      if (batch_.arrivals[at] >= differs_until_) return false;
      if (const tick old = std::exchange(batch_.departs[at], departs); old != departs) {
        differs_until_ =
            std::max({differs_until_, old == never ? 0 : old, departs == never ? 0 : departs});
      }
      return true;
    });
  }

  std::uint64_t longest_queue() {
    std::uint64_t most = batch_.longest_queue;
    serve([&](std::size_t at, tick departs, const tick* accepted, std::size_t count) {
      const tick now = batch_.arrivals[at];
      while (most < count && accepted[count - most - 1] > now && departs != never &&
             now >= batch_.warmup)
        ++most;
      return most + 1 < room_;
    });
    return most;
  }

  /// As the next chunk's first job finds it.
  const state& exit() const noexcept { return exit_; }

 private:
  /// Shows `go_on` each job's departure, with those of the jobs accepted before it.
  template <class GoOn>
  void serve(GoOn go_on) {
    const buffer<tick> accepted(batch_.workers.pool, entry_.size() + own_.size());
    std::copy(entry_.begin(), entry_.end(), accepted.data());
    std::size_t count = entry_.size();
    tick free = entry_.empty() ? 0 : entry_.back();
    const tick* const arrivals = batch_.arrivals;
    const tick* const services = batch_.services;
    const std::uint64_t room = room_;
    for (std::size_t at = own_.first, end = own_.end; at < end; ++at) {
      const bool is_full = count >= room && accepted[count - room] > arrivals[at];
      if (!is_full) free = std::max(free, arrivals[at]) + services[at];
      if (!go_on(at, is_full ? never : free, accepted.data(), count)) return;
      if (!is_full) accepted[count++] = free;
    }
    if (own_.end < batch_.chunks.jobs)
      exit_ = present_at(arrivals[own_.end], {accepted.data(), count});
  }

  const server_batch& batch_;
  chunk own_;
  std::uint64_t room_;
  state entry_;
  state exit_;
  tick differs_until_ = 0;
};

}  // namespace

bool relax_departures(server_batch& batch, std::uint64_t room) {
  const std::size_t count = batch.chunks.count;
  std::vector<lossy_chunk> parts;
  for (std::size_t index = 0; index < count; ++index)
    parts.emplace_back(batch, batch.chunks[index], room);
  parts[0].assume(present_at(batch.arrivals[0], batch.pending));
  const tick time_left = batch.latest - std::max(batch.pending.empty() ? 0 : batch.pending.back(),
                                                 batch.arrivals[batch.chunks.jobs - 1]);
  std::vector<std::uint8_t> to_run(count, 1);
  batch.workers.each(batch.chunks, [&](chunk own) {
    if (!surely_fit(batch.chunks.jobs, batch.draw(own), time_left)) return;
    parts[own.index].run();
    to_run[own.index] = 0;
  });
  if (std::find(to_run.begin(), to_run.end(), 1) != to_run.end()) return false;
  for (;;) {
    std::uint64_t reruns = 0;
    for (std::size_t index = 1; index < count; ++index)
      reruns += to_run[index] = parts[index].assume(parts[index - 1].exit()) ? 1 : 0;
    if (reruns == 0) break;
    batch.workers.reruns += reruns;
    batch.workers.each(batch.chunks, [&](chunk own) {
      if (to_run[own.index] != 0) parts[own.index].run_again();
    });
  }
  std::vector<std::uint64_t> longest(count);
  batch.workers.each(batch.chunks, [&](chunk own) {
    longest[own.index] = parts[own.index].longest_queue();
    batch.enter(own);
  });
  batch.longest_queue = *std::max_element(longest.begin(), longest.end());
  return true;
}

}  // namespace tryst::sim::detail
