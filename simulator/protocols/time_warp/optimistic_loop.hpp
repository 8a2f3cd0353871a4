// The event loop of Time Warp (Jefferson, 1985) for the nodes of one processor. It runs the
// earliest event that it knows of, and puts things right when an earlier one turns up. Each node
// rolls back by itself, and the others only as far as its anti-messages reach.
//
// A message's `order` is a serial number that never rolls back, so a key names one message. Among
// those that are committed, the numbers of one link and tick still rise in the order of sending.
#pragma once

#include <set>

#include "base/min_heap.hpp"
#include "engine/pending_events.hpp"
#include "lp/stretch.hpp"
#include "protocols/time_warp/history.hpp"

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

  /// All before `gvt` is certain. Throws the error of a node that has failed before it.
  void commit(stamp gvt);
  /// Frees all that can be, and not only that of the nodes that happen to be saved.
  void collect_all_fossils();
  /// Undoes all that was run at or after the stamp, and retracts all that is in doubt.
  void undo_from(stamp first);
  /// Whether there are more jobs than the run allows, counting those that may be undone.
  bool is_crowded() const noexcept {
    return run_.gauge.is_over() || pending_.is_overfull(cancelled_);
  }
  [[noreturn]] void overflow();
  /// Call when all is certain.
  void finish();

  /// By processor.
  std::vector<message_batch> outgoing;
  history::shared_store saved;
  optimism_cost cost;
  std::uint64_t rollbacks = 0;
  /// What the rollbacks have cost, in events: those undone, and any unusual coasting and copying.
  std::uint64_t waste = 0;

 private:
  struct alignas(64) tracked_node {
    /// Messages that have been retracted, and are still among the pending events.
    min_heap<event> cancelled;
    history past;
    /// For lazy cancellation: what undone events sent, which may yet be sent again. Latest first.
    std::vector<undone_output> doubtful;
    /// While there are such: the highest serial that it has since sent, by tick and link.
    std::map<std::pair<tick, std::uint64_t>, std::uint64_t> sent_since;
  };

  tracked_node& tracked(node_id id) noexcept { return nodes_[places_[id]]; }
  void take(const event& next);
  void execute(tracked_node& target, const event& next, const job_data& job);
  void post(const departure& leaving, const job_data& job) override;
  bool drops_cancelled(const event& next);
  bool confirms_doubtful(const event& message, const job_data& job);
  void roll_back(const event& key, bool by_anti_message);
  void review_doubtful(tracked_node& sender, const event& passed);
  void retract(const event& message);
  void settle_anti_messages();

  const stretch& run_;
  node_set own_;
  pending_events pending_;
  /// By node: its place in `nodes_`, if it is ours.
  std::vector<std::uint32_t> places_;
  std::vector<tracked_node> nodes_;
  /// The node whose event is being run. It is null at the start, which cannot be undone.
  tracked_node* running_ = nullptr;
  /// Jobs kept from an earlier stretch are numbered from 0, and so come before all others.
  std::uint64_t next_serial_ = 0;
  tick now_ = 0;
  std::size_t cancelled_ = 0;
  /// The first serial of the event that is being run, or of those sent at the start.
  std::uint64_t first_serial_ = 0;
  std::vector<event> anti_messages_;
  std::vector<tracked_node*> with_history_;
  std::set<tracked_node*> failed_;
  undoing undone_;
};

}  // namespace tryst::sim::detail
