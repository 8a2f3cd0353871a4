#pragma once

#include <unordered_map>

#include "engine/event_listener.hpp"
#include "engine/memory_order.hpp"

namespace tryst::sim::detail {

/// How an event loop may order the events that are safe to run.
enum class event_order : std::uint8_t {
  by_time,
  /// By `memory_order`, for as long as that is quicker.
  any,
};

/// The event loop for the nodes of one logical process. Jobs for the others pile up in `outgoing`.
class event_loop final : outbox {
 public:
  event_loop(const node_set& nodes, event_listener& listener, event_order order);
  event_loop(const event_loop&) = delete;
  event_loop& operator=(const event_loop&) = delete;
  ~event_loop() = default;

  const node_set& nodes() const noexcept { return nodes_; }

  /// Starts the nodes, or takes them up where the last stretch left off.
  void start();

  /// No event that is yet to be run is earlier. Unless the order is by time, it may be only a
  /// bound. But once `run_before` has found nothing to run, this is no earlier than its limit.
  stamp next();
  /// The time of the latest one that has run, or at first that at which the stretch begins.
  tick now() const noexcept { return now_; }

  /// Runs events that come before `limit`, but at most `most`. Returns how many, which is 0 only if
  /// there is none. Unless the order is by time, it may leave some for a call with a later limit.
  std::size_t run_before(stamp limit, std::size_t most);

  /// Takes in jobs from another logical process.
  void accept(std::span<const job_message> messages);

  /// By logical process, for those that it has had jobs for or been asked about.
  std::unordered_map<std::uint32_t, std::vector<job_message>> outgoing;

 private:
  void post(const departure& leaving, const job_data& job) override;
  void note_inner_hop(tick time, link_id link, node_id target, const job_data& job) override;
  void post_by_time(const departure& leaving, const job_data& job);
  void post_elsewhere(const departure& leaving, const job_data& job);
  void add(tick time, node_id id, link_id link, const job_data& job);
  void add_by_time(tick time, node_id id, link_id link, const job_data& job);
  void run_event(tick time, node& target, node_id id, link_id link, const job_data& job);

  std::size_t run_by_time(stamp limit, std::size_t most);
  std::size_t run_by_memory(stamp limit, std::size_t most);
  void return_to_time_order(tick time);
  void review_order(tick time);
  void mark_intervals(tick time);

  node_set nodes_;
  event_listener& listener_;
  membership members_;
  const std::uint32_t* ranks_;
  tick until_;
  tick now_;
  /// The end of the interval that the nodes are in.
  tick next_mark_;
  /// The latest limit that it has been given.
  stamp safe_;
  /// How many calls in a row have run nothing, counting only those with a later limit than the
  /// last.
  std::uint32_t vain_limits_ = 0;
  /// The last call ran nothing.
  bool is_idle_ = true;
  std::uint64_t unreported_ = 0;
  /// Gives each job its `order`.
  std::uint64_t ever_added_ = 0;
  /// All the events, or only the distant ones while there is a `by_memory_`.
  pending_events pending_;
  foresight foresight_;

  /// Null if the events must run in order of time.
  const cell_map* cells_ = nullptr;
  std::unique_ptr<memory_order> by_memory_;
  /// While the order is by time: when that was last reviewed, the events since, and how many there
  /// must be before the next review.
  tick reviewed_at_ = 0;
  std::uint64_t unreviewed_ = 0;
  std::uint64_t review_every_;
};

}  // namespace tryst::sim::detail
