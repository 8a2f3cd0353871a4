#pragma once

#include "base/ring_buffer.hpp"
#include "nodes/savable.hpp"
#include "nodes/servers.hpp"

namespace tryst::sim::detail {

/// A fork with `route: first-free`. Its jobs wait until its coupled set finds them a server. Each
/// class has its own line, since it may have its own links.
class dispatcher final : public capable<node, copied<dispatcher>> {
 public:
  using capable::capable;

  std::uint64_t jobs_present() const noexcept override { return waiting_; }
  /// By class. Some may be empty.
  const std::map<std::uint32_t, ring_buffer<resident>>& lines() const noexcept { return lines_; }

  /// The first job of the class leaves at `time`.
  job_data let_go(std::uint32_t job_class, tick time) {
    reach(time);
    departs_at(time);
    ring_buffer<resident>& line = lines_[job_class];
    const resident first = line.front();
    // The queue is longest just before a job that has waited leaves it, or at the end.
    if (first.arrived < time) stats_.queue_is(time, waiting_);
    line.pop_front();
    --waiting_;
    stats_.left({first.arrived, time, time, job_class, 1}, first.job.id);
    return after_visit(first.job, first.arrived, time, time);
  }

 private:
  void on_arrival(const job_data& job, std::uint64_t number, outbox& /*out*/) override {
    lines_[job.job_class].push_back({job, number, now(), never});
    holds(++waiting_);
  }

  void enter_open_visits(node_statistics& into, tick end, tick /*horizon*/) const override {
    into.queue_is(end, waiting_);
    for (const auto& [job_class, line] : lines_) {
      for (std::size_t at = 0; at < line.size(); ++at)
        into.remains({line[at].arrived, never, never, job_class, 0}, end, line[at].job.id);
    }
  }

  void on_persist(archive& saved) override {
    saved(lines_);
    waiting_ = 0;
    for (const auto& each : lines_) waiting_ += each.second.size();
  }

  std::map<std::uint32_t, ring_buffer<resident>> lines_;
  std::uint64_t waiting_ = 0;
};

}  // namespace tryst::sim::detail
