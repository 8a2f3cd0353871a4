// A server that drops jobs has no short summary of a chunk. So each chunk guesses that it starts
// empty, and runs again whenever the chunk before it ends otherwise than it had assumed. Once the
// first chunk's state is true, each round settles at least one more.
//
// Only equal states prove two runs alike. Idle time does not: a job that one run drops and the
// other serves can keep them apart for ever.
#include <utility>

#include "nodes/arrays/single_server.hpp"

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

  std::uint64_t longest_queue(std::uint64_t most) {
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
    const tick* const services = batch_.services.data();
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

class relaxed_server final : public single_server {
 public:
  relaxed_server(server_batch batch, std::uint64_t room) : single_server(std::move(batch)) {
    for (std::size_t index = 0; index < batch_.chunks.count; ++index)
      parts_.emplace_back(batch_, batch_.chunks[index], room);
  }

  void guess(const draw_chunk& draw, std::span<const tick> likely_pending) override {
    parts_[0].assume(present_at(batch_.arrivals[0], likely_pending));
    std::vector<tick> longest(parts_.size());
    batch_.workers.each(batch_.chunks, [&](chunk own) {
      longest[own.index] = draw(own, batch_.services.data());
      if (surely_in_time(longest[own.index], likely_pending)) parts_[own.index].run();
    });
    longest_service_ = *std::max_element(longest.begin(), longest.end());
    has_run_ = surely_in_time(longest_service_, likely_pending);
    if (has_run_) relax(false);
  }

  bool settle(std::vector<tick> pending) override {
    if (!has_run_ || !surely_in_time(longest_service_, pending)) return false;
    if (parts_[0].assume(present_at(batch_.arrivals[0], pending))) relax(true);
    return true;
  }

  std::uint64_t finish(std::uint64_t longest, const std::function<void(chunk)>& enter) override {
    std::vector<std::uint64_t> found(parts_.size());
    batch_.workers.each(batch_.chunks, [&](chunk own) {
      found[own.index] = parts_[own.index].longest_queue(longest);
      enter(own);
    });
    return *std::max_element(found.begin(), found.end());
  }

 private:
  void relax(bool first_has_news) {
    for (std::vector<std::uint8_t> to_run(parts_.size());; first_has_news = false) {
      std::uint64_t reruns = to_run[0] = first_has_news ? 1 : 0;
      for (std::size_t index = 1; index < parts_.size(); ++index)
        reruns += to_run[index] = parts_[index].assume(parts_[index - 1].exit()) ? 1 : 0;
      if (reruns == 0) return;
      batch_.workers.reruns += reruns;
      batch_.workers.each(batch_.chunks, [&](chunk own) {
        if (to_run[own.index] != 0) parts_[own.index].run_again();
      });
    }
  }

  std::vector<lossy_chunk> parts_;
  tick longest_service_ = 0;
  bool has_run_ = false;
};

}  // namespace

std::unique_ptr<single_server> relax_departures(server_batch batch, std::uint64_t room) {
  return std::make_unique<relaxed_server>(std::move(batch), room);
}

}  // namespace tryst::sim::detail
