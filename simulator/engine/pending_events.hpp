#pragma once

#include "engine/event_queue.hpp"
#include "engine/node_set.hpp"

namespace tryst::sim::detail {

/// The pending event set of one logical process, with the jobs that the events bring.
class pending_events {
 public:
  explicit pending_events(const node_set& nodes) : nodes_(nodes) {}

  bool empty() const noexcept { return queue_.empty(); }
  const event& top() { return queue_.top(); }
  /// The stamp of the next event.
  stamp next() { return empty() ? end_of_time : top().when(); }
  /// Whether it holds more jobs than the run allows, even if `doomed` of them are left out.
  bool is_overfull(std::size_t doomed = 0) const noexcept {
    return jobs_.size() - free_slots_.size() > nodes_.gauge().most_on_links() + doomed;
  }
  [[noreturn]] void overflow();

  /// An event that will come up soon, or null.
  const event* coming(std::size_t ahead) const noexcept { return queue_.coming(ahead); }

  /// Call after `top`. It also starts fetching what the next few events will need.
  [[gnu::always_inline]] void pop() {
    queue_.pop();
    if (const event* soon = queue_.coming(4)) {
      nodes_.prefetch_node(soon->node);
      if (soon->job != none) prefetch(&jobs_[soon->job]);
      nodes_.prefetch_parts(queue_.coming(1)->node);
    }
  }

  /// The job of an arrival that has been popped. It is copied out, so that the next hop can have
  /// the same slot while that is still in the cache.
  job_data take_job(const event& arrival) {
    free_slots_.push_back(arrival.job);
    return jobs_[arrival.job].data;
  }

  /// An event that brings no job.
  void add(const event& bare) { queue_.push(bare); }

  [[gnu::always_inline]] void add(const event& arrival, const job_data& job) {
    if (free_slots_.empty()) [[unlikely]] {
      free_slots_.push_back(new_slot());
    }
    const std::uint32_t slot = free_slots_.back();
    free_slots_.pop_back();
    jobs_[slot].data = job;
    queue_.push(with_job(arrival, slot));
  }

  /// Makes sure of an event for the node's next timer, if that is due before `until`. One that has
  /// been overtaken stays in the queue, and finds nothing due.
  void schedule_wake(node& sleeper, node_id id, tick until) {
    if (sleeper.next_wake() >= sleeper.scheduled_wake) return;
    sleeper.scheduled_wake = sleeper.next_wake();
    if (sleeper.next_wake() < until) add(make_event(sleeper.next_wake(), id, 0, id, none));
  }

 private:
  struct alignas(64) stored_job {
    job_data data;
  };

  std::uint32_t new_slot();

  node_set nodes_;
  std::vector<stored_job> jobs_;
  std::vector<std::uint32_t> free_slots_;
  event_queue queue_;
};

/// Batches from another processor are in another core's cache, and fetching them one after
/// another would be slow.
inline void prefetch_messages(std::span<const job_message> messages) noexcept {
  prefetch(messages.data(), std::min<std::size_t>(messages.size_bytes(), 8192));
}

}  // namespace tryst::sim::detail
