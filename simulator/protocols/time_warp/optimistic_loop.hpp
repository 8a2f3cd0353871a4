// The event loop of Time Warp (Jefferson, 1985) for the nodes of one processor. It runs the
// earliest event that it knows of, and puts things right when an earlier one turns up. Each node
// rolls back by itself, and the others only as far as its anti-messages reach.
//
// A message's `order` is a serial number that never rolls back, so a key names one message. Among
// those that are committed, the numbers of one link and tick still rise in the order of sending.
#pragma once

#include <map>
#include <unordered_map>

#include "base/min_heap.hpp"
#include "engine/foresight.hpp"
#include "lp/stretch.hpp"
#include "protocols/time_warp/history.hpp"
#include "protocols/time_warp/inner_hop_trace.hpp"

namespace tryst::sim::detail {

/// What is bound for one other processor. The jobs must be taken in first.
struct message_batch {
  std::vector<job_message> jobs;
  std::vector<event> anti_messages;

  bool empty() const noexcept { return jobs.empty() && anti_messages.empty(); }
  stamp earliest() const noexcept;
};

class optimistic_loop final : outbox {
 public:
  optimistic_loop(const stretch& run, std::uint32_t processor);
  optimistic_loop(const optimistic_loop&) = delete;
  optimistic_loop& operator=(const optimistic_loop&) = delete;
  ~optimistic_loop() = default;

  void start();
  /// Nothing that this processor has yet to do, or to retract, is earlier.
  stamp next() { return pending_.next(); }
  tick now() const noexcept { return now_; }
  /// Takes events that come before `limit`, but at most `most`. Returns how many.
  std::size_t run_before(stamp limit, std::size_t most);
  void accept(const message_batch& batch);

  /// Undoes all that was run at or after the stamp, and retracts all that is in doubt.
  void undo_from(stamp first);
  /// Whether there are more jobs than the run allows, counting those that may be undone.
  bool is_crowded() const noexcept {
    return run_.gauge.is_over() || pending_.is_overfull(cancelled_.size()) ||
           withheld_.size() > run_.gauge.most_on_links();
  }
  [[noreturn]] void overflow();
  /// Call when all is certain.
  void finish();

  /// By processor, for those that it has had messages for or been asked about.
  std::unordered_map<std::uint32_t, message_batch> outgoing;
  history past;
  optimism_cost cost;
  std::uint64_t rollbacks = 0;
  /// What the rollbacks have cost, in events: those undone, and any unusual coasting and copying.
  std::uint64_t waste = 0;

 private:
  /// For lazy cancellation, at one node.
  struct doubts {
    /// What undone events sent, which may yet be sent again. Latest first.
    std::vector<undone_output> outputs;
    /// The highest serial that it has since sent, by tick and link.
    std::map<std::pair<tick, std::uint64_t>, std::uint64_t> sent_since;
  };

  void take(const event& next);
  void execute(const event& next, const job_data& job);
  void schedule_wake(node_id id);
  void post(const departure& leaving, const job_data& job) override;
  void note_inner_hop(tick time, link_id link, node_id target, const job_data& job) override;
  bool drops_cancelled(const event& next);
  bool confirms_doubtful(const event& message, const job_data& job);
  void roll_back(const event& key, bool by_anti_message);
  void note_rollback(const event& key, bool by_anti_message) const;
  void review_doubtful(const event& passed);
  void post_elsewhere(const event& message, const job_data& job);
  bool is_withheld(const event& message) const noexcept;
  void retract(const event& message);
  void settle_anti_messages();

  const stretch& run_;
  node_set own_;
  membership members_;
  pending_events pending_;
  foresight foresight_;
  /// Messages that have been retracted, and are still among the pending events.
  min_heap<event> cancelled_;
  /// The jobs for other ranks that arrive after this stretch. They wait here for the next, since
  /// only this rank knows their links.
  std::map<event, job_data> withheld_;
  std::unordered_map<node_id, doubts> doubts_;
  /// Those of the node whose event is being run, if it has any.
  doubts* running_doubts_ = nullptr;
  /// The jobs that an earlier stretch kept are in the trace already.
  bool has_sent_kept_ = false;
  /// What the nodes do at the start cannot be undone.
  bool has_started_ = false;
  /// The run is traced, or was being recorded when the stretch began.
  bool is_watched_;
  /// Jobs kept from an earlier stretch are numbered from 0, and so come before all others.
  std::uint64_t next_serial_ = 0;
  tick now_ = 0;
  /// The first serial of the event that is being run, or of those sent at the start.
  std::uint64_t first_serial_ = 0;
  std::vector<event> anti_messages_;
  undoing undone_;
  /// The event that is being run, if the run is watched.
  event watched_{};
  inner_hop_trace inner_hops_;
};

}  // namespace tryst::sim::detail
