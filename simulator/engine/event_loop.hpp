#pragma once

#include "engine/event_listener.hpp"
#include "engine/pending_events.hpp"

namespace tryst::sim::detail {

/// The event loop for the nodes of one logical process. Jobs for the others pile up in `outgoing`.
class event_loop final : outbox {
 public:
  event_loop(const node_set& nodes, event_listener& listener);
  event_loop(const event_loop&) = delete;
  event_loop& operator=(const event_loop&) = delete;
  ~event_loop() = default;

  const node_set& nodes() const noexcept { return nodes_; }

  /// Starts the nodes, or takes them up where the last stretch left off.
  void start();

  /// The stamp of the next event.
  stamp next() { return pending_.next(); }
  /// The time of the last one, or at first that at which the stretch begins.
  tick now() const noexcept { return now_; }

  /// Runs events that come before `limit`, but at most `most`. Returns how many.
  std::size_t run_before(stamp limit, std::size_t most);

  /// Takes in jobs from another logical process.
  void accept(std::span<const job_message> messages);

  /// By logical process.
  std::vector<std::vector<job_message>> outgoing;

 private:
  void post(const departure& leaving, const job_data& job) override;

  void mark_intervals();

  node_set nodes_;
  event_listener& listener_;
  const std::uint32_t* owners_;  ///< Null if this logical process has every node.
  const std::uint32_t* ranks_;
  tick until_;
  tick now_;
  /// The end of the interval that the nodes are in.
  tick next_mark_;
  std::uint64_t unreported_ = 0;
  pending_events pending_;
};

}  // namespace tryst::sim::detail
