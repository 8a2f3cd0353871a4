// One log of all that a processor has run and may yet have to undo. Each entry has an event, what
// it sent, and the place of the same node's entry before it, so each node can roll back by itself.
//
// A node is put back in one of two ways:
// - A `booking_node` takes back each arrival from a short record in its entry.
// - Any other is copied now and then. It is restored from the last copy, and *coasts* forward
//   through the entries since.
//
// A coupled set counts as one node here, by the identity of its first.
//
// Invariants:
// - The entries of a node that have not been undone are in order of their keys.
// - Going back from any entry of the second way leads to one that has a copy.
// - Only entries before GVT are dropped, so a node with no entry has nothing to undo.
#pragma once

#include <cstring>
#include <exception>
#include <map>

#include "engine/event.hpp"
#include "engine/node_set.hpp"
#include "protocols/time_warp/delayed_reports.hpp"

namespace tryst::sim::detail {

/// A message that an undone event sent.
struct undone_output {
  event cause;
  event sent;
  /// Only if the history keeps jobs.
  job_data job;
};

/// What a rollback hands back, latest first, for its caller to do again or to retract.
struct undoing {
  std::vector<job_message> inputs;
  std::vector<undone_output> outputs;
  /// Events that were run again, from a copy up to the point of the rollback.
  std::size_t coasted = 0;
  /// The jobs in that copy.
  std::size_t jobs_copied = 0;
};

class history {
 public:
  explicit history(const node_set& nodes);

  /// Whether the event's node has already run it, or a later one.
  bool has_passed(const event& key) const noexcept {
    if (key.time > nodes_[key.node].now() && failures_.empty()) [[likely]] {
      return false;
    }
    const std::uint32_t last = latest(key.node);
    return last != none && !(entries_[last].input < key);
  }

  /// Runs an event, which for a timer has no job. An exception is kept, and the node then only
  /// notes its inputs: the error may be due to a future that will never come.
  [[gnu::always_inline]] void run(const event& next, const job_data& job, outbox& out) {
    node& live = nodes_[next.node];
    if (size_ == entries_.size()) [[unlikely]] {
      grow();
    }
    entry& noted = entries_[size_];
    noted.input = with_job(next, static_cast<std::uint32_t>(outputs_.size()));
    noted.previous = latest(next.node);
    noted.outputs = 0;
    noted.has_copy = false;
    std::memcpy(&noted.job, &job, sizeof noted.job);
    if (!payloads_.empty()) payloads_[size_] = job.payload;
    if (has_failed(next.node)) [[unlikely]] {
      noted.how = way::not_run;
    } else if (takes_back(live)) {
      noted.how = way::taken_back;
      static_cast<booking_node&>(live).note(noted.before);
      out.certain = gvt_.time;
      ++states_saved;
    } else {
      noted.how = way::coasted;
      save_if_due(noted, live);
      out.certain = never;
    }
    latest_[whole_of(next.node)] = {size_++, collections_};
    if (noted.how != way::not_run) apply(live, noted, job, out);
  }

  /// Notes a message that the event being run has sent.
  void sent(const event& message, const job_data& job) {
    ++entries_[size_ - 1].outputs;
    outputs_.emplace_back() = message;
    if (keeps_jobs_) output_jobs_.push_back(job);
  }

  /// Undoes every event of the key's node from the key on. There must be one.
  void roll_back(const event& key, undoing& undone);

  stamp gvt() const noexcept { return gvt_; }
  /// All before `gvt` is certain. Throws the error of a node that has failed before it.
  void commit(stamp gvt);
  /// Drops what can never be needed, if there may be enough of that or memory is short.
  void collect_fossils(bool is_short_of_memory);

  /// From now on, what the node tells the observer is passed on only once it is certain.
  void shield(node_id id, observer& real);
  /// Call when all is certain.
  void unshield_all();

  /// What rolls back with the node.
  node_id whole_of(node_id id) const noexcept {
    return has_sets_ ? nodes_.net().coupled.leader_of(id) : id;
  }
  bool has_failed(node_id id) const {
    return !failures_.empty() && failures_.contains(whole_of(id));
  }
  /// Lazy cancellation needs the jobs that were sent, to compare with.
  bool keeps_jobs() const noexcept { return keeps_jobs_; }
  /// Of all the entries, copies and outputs that are kept.
  std::size_t bytes() const noexcept {
    return size_ * entry_bytes_ + outputs_.size() * sizeof(event) +
           output_jobs_.size() * sizeof(job_data) + copy_bytes_;
  }
  void prefetch_place_of(node_id id) const noexcept { prefetch(&latest_[id]); }

  /// A node's events between two copies.
  std::size_t save_every = 1;
  /// Copies and records.
  std::uint64_t states_saved = 0;

 private:
  enum class way : std::uint8_t { taken_back, coasted, not_run, undone };

  struct saved_copy {
    std::unique_ptr<node> state;
    std::size_t bytes = 0;
    /// How many reports the node's observer had had.
    std::size_t observations = 0;
  };

  struct coasting {
    /// How many more of the node's events may do without a copy.
    std::uint32_t until_save;
    /// The place in `copies_` of the node as it was before the event, if the entry `has_copy`.
    std::uint32_t copy;
  };

  struct alignas(cache_line) entry {
    /// Its `job` is the place of its first output.
    event input;
    std::uint32_t previous;
    std::uint32_t outputs;
    way how;
    bool has_copy;
    /// Set and cleared by fossil collection.
    bool is_needed;
    union {
      booking_node::before_arrival before;
      coasting saving;
    };
    std::array<std::byte, bytes_before_payload> job;
  };

  /// An entry's place holds until the next fossil collection, which renews those that it keeps.
  struct dated_place {
    std::uint32_t place;
    std::uint32_t collection;
  };

  struct failure {
    std::exception_ptr error;
    stamp when;
  };

  std::uint32_t latest(node_id id) const noexcept {
    const dated_place known = latest_[whole_of(id)];
    return known.collection == collections_ ? known.place : none;
  }

  bool takes_back(const node& live) const noexcept {
    return live.books_departures() && !copies_all_ && !live.statistics().sees_each_visit();
  }

  [[gnu::always_inline]] void apply(node& live, const entry& noted, const job_data& job,
                                    outbox& out) {
    const event& next = noted.input;
    try {
      next.is_timer() ? live.wake(next.time, out)
                      : live.arrive(next.time, job, next.link(), next.node, out);
    } catch (...) {
      failures_[live.id()] = {std::current_exception(), next.when()};
    }
  }

  std::uint32_t interval_for(node& state) const noexcept;
  void save_if_due(entry& noted, node& live);
  void grow();
  job_data job_at(std::uint32_t place) const noexcept;
  saved_copy take_copy(entry& holder);
  void hand_back(std::uint32_t place, undoing& undone);
  void coast_to(std::uint32_t place, undoing& undone);
  void restore(std::unique_ptr<node> state, std::size_t observations);
  void mark_needed(bool is_short_of_memory);
  void close_up();

  node_set nodes_;
  bool has_sets_;
  bool keeps_jobs_;
  /// A run that states its `save_every` is there to study copies and coasting.
  bool copies_all_;
  stamp gvt_{};
  /// In the order in which they were run. Only the first `size_` are in use.
  large_vector<entry> entries_;
  std::uint32_t size_ = 0;
  /// One for each entry, if the model has any.
  std::vector<decltype(job_data::payload)> payloads_;
  std::size_t entry_bytes_;
  std::vector<saved_copy> copies_;
  std::vector<std::uint32_t> free_copies_;
  large_vector<event> outputs_;
  std::vector<job_data> output_jobs_;
  /// By node.
  sparse_array<dated_place> latest_;
  /// From 1, so that a place that was never set is out of date.
  std::uint32_t collections_ = 1;
  /// What the last one kept.
  std::size_t entries_kept_ = 0;
  std::size_t bytes_kept_ = 0;
  std::size_t copy_bytes_ = 0;
  std::map<node_id, failure> failures_;
  std::map<node_id, delayed_reports> observers_;
  std::vector<std::uint32_t> places_;
};

}  // namespace tryst::sim::detail
