// What it takes to put one node back as it was: saved states, and all that it has taken in and
// sent out since each.
//
// Invariants:
// - The inputs are in order of their keys, and the node's present state is the newest saved state
//   after that state's inputs.
// - The oldest saved state comes before every input that may yet be undone.
#pragma once

#include <deque>
#include <exception>
#include <variant>

#include "base/prefetch.hpp"
#include "engine/event.hpp"
#include "nodes/savable.hpp"

namespace tryst::sim::detail {

/// A message that an undone event sent.
struct undone_output {
  event cause;
  event sent;
  /// Only if the history keeps jobs.
  job_data job;
};

/// What a rollback hands back, for its caller to do again or to retract.
struct undoing {
  std::vector<job_message> inputs;
  std::vector<undone_output> outputs;
  /// Events that were run again, from the saved state up to the point of the rollback.
  std::size_t coasted = 0;
};

class history {
 public:
  /// A saved state, and what followed it.
  struct segment {
    std::unique_ptr<node> state;
    /// An input's `job` field counts the outputs that came before it.
    std::vector<job_message> inputs;
    std::vector<event> outputs;
    std::vector<job_data> output_jobs;
    std::size_t observations = 0;
    std::size_t state_bytes = 0;

    std::size_t bytes() const noexcept;
  };

  /// What the histories of one processor share.
  struct shared_store {
    /// Nothing before this can be undone.
    stamp gvt{};
    std::size_t save_every = 1;
    /// Lazy cancellation needs the jobs that were sent, to compare with.
    bool keeps_jobs = false;
    /// Of all the states, inputs and outputs that are kept.
    std::size_t bytes = 0;
    std::uint64_t states_saved = 0;
    /// Emptied, for their memory.
    std::vector<segment> spare{};
  };

  /// Whether the node has already run this event or a later one.
  bool has_passed(const event& key) const noexcept { return !(last_ < key); }
  bool is_empty() const noexcept { return !newest_.state; }

  /// Runs an event, which for a timer has no job. An exception is kept, and the node then only
  /// notes its inputs: the error may be due to a future that will never come.
  void run(node& live, const event& next, const job_data& job, outbox& out, shared_store& shared) {
    if (until_save_ == 0) [[unlikely]] {
      save(live, shared);
    }
    --until_save_;
    last_ = next;
    job_message& noted = newest_.inputs.emplace_back(next, job);
    noted.arrival.job = static_cast<std::uint32_t>(newest_.outputs.size());
    shared.bytes += sizeof noted;
    apply(live, next, job, out);
  }

  /// Notes a message that the event being run has sent.
  void sent(const event& message, const job_data& job, shared_store& shared) {
    newest_.outputs.emplace_back() = message;
    shared.bytes += sizeof message;
    if (!shared.keeps_jobs) return;
    newest_.output_jobs.push_back(job);
    shared.bytes += sizeof job;
  }

  /// Undoes every event from `key` on, by restoring the last state saved before it and coasting
  /// forward. Returns the node as it then is.
  std::unique_ptr<node> roll_back(const event& key, undoing& undone, shared_store& shared);

  /// Fossil collection. If nothing can be undone it keeps no state at all.
  void collect_fossils(shared_store& shared);

  /// From now on, what the node tells the observer is passed on only once it is certain.
  void shield(observer& real, node& live);
  /// Call when all is certain.
  void unshield(node& live);

  /// Throws the error that the node met, if that has become certain. Returns whether it met one.
  bool check(stamp gvt) const;
  bool has_failed() const noexcept { return failure_ != nullptr; }

  void prefetch_ends() const noexcept {
    prefetch(std::to_address(newest_.inputs.end()), sizeof(job_message) + 64);
    prefetch(std::to_address(newest_.outputs.end()));
  }

 private:
  class delayed_observer final : public observer {
   public:
    explicit delayed_observer(observer& real) : real_(real) {}
    delayed_observer(const delayed_observer&) = delete;
    delayed_observer& operator=(const delayed_observer&) = delete;
    ~delayed_observer() = default;

    void saw(const visit& stay) override { waiting_.emplace_back(stay); }
    void idle_though_started(tick from, tick to, std::uint64_t jobs) override {
      waiting_.emplace_back(std::tuple(from, to, jobs));
    }

    std::size_t count() const noexcept { return passed_ + waiting_.size(); }
    void take_back_to(std::size_t count) { waiting_.resize(count - passed_); }
    void pass_on(std::size_t count);
    observer& real() const noexcept { return real_; }

   private:
    observer& real_;
    std::deque<std::variant<visit, std::tuple<tick, tick, std::uint64_t>>> waiting_;
    std::size_t passed_ = 0;
  };

  struct failure {
    std::exception_ptr error;
    stamp when;
  };

  void apply(node& live, const event& next, const job_data& job, outbox& out) {
    if (failure_) [[unlikely]] {
      return;
    }
    try {
      next.is_timer() ? live.wake(next.time, out) : live.arrive(next.time, job, next.link(), out);
    } catch (...) {
      failure_ = std::make_unique<failure>(failure{std::current_exception(), next.when()});
    }
  }

  void save(node& live, shared_store& shared);
  void undo_last(undoing& undone, shared_store& shared);
  void drop_old_segments(shared_store& shared);
  static void recycle(segment& done, shared_store& shared);

  static constexpr event before_all{-1, 0, 0, 0, none};

  std::uint32_t until_save_ = 0;
  event last_ = before_all;
  std::unique_ptr<failure> failure_;
  segment newest_;
  /// Oldest first. None is without inputs.
  std::vector<segment> older_;
  std::unique_ptr<delayed_observer> observer_;
};

}  // namespace tryst::sim::detail
