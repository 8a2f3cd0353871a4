// What `null-message` adds to the textbooks, to stay quick where there is little lookahead. A
// process that has seen only nulls for a while pauses, so that recovery can move all the clocks on
// to the next event. Where that is needed all the time, the nulls are left off for a spell.
#pragma once

#include "protocols/conservative/speed/null_review.hpp"
#include "protocols/conservative/speed/turns.hpp"

namespace tryst::sim::detail {

/// What the processes share. It changes only while all of them are blocked.
class pacing {
 public:
  /// If it is not `wanted`, it does nothing.
  pacing(bool wanted, const run_options& options, const sum_over_ranks& total)
      : is_wanted_(wanted),
        is_on_one_rank_(options.ranks == 1U),
        can_take_turns_(options.capacity == auto_capacity && is_on_one_rank_),
        total_(total),
        review_(total) {}

  bool nulls_pay() const noexcept { return phase_ == phase::usual; }
  /// Call when all are blocked. Returns whether they have taken turns, and so are running again.
  bool takes_over(stall& all);

 private:
  friend class pacer;

  enum class phase : std::uint8_t {
    usual,
    quiet,  ///< Nulls have achieved nothing, and none is sent for a while.
    turns,  ///< The same, and only the process whose turn it is runs.
  };

  bool is_wanted_;
  bool is_on_one_rank_;
  bool can_take_turns_;
  bool has_seen_links_ = false;
  phase phase_ = phase::usual;
  sum_over_ranks total_;
  null_review review_;
  /// The count of events at which a quiet phase ends.
  std::uint64_t quiet_until_ = 0;
  turns turns_;
};

/// One process's part. The process does all its waiting through this, since it may be woken to
/// take turns.
class pacer {
 public:
  pacer(logical_process& self, pacing& shared);

  bool nulls_pay() const noexcept { return shared_.nulls_pay(); }

  void wait() {
    self_.wait();
    take_any_turns();
  }

  void wait_to_send() {
    self_.wait_to_send();
    take_any_turns();
  }

  void close() {
    while (!self_.try_close()) wait();
  }

  /// Call after each step, with its number of events.
  void after_step(std::size_t events) {
    take_any_turns();
    idle_steps_ = events > 0 ? 0 : idle_steps_ + 1;
    if (idle_steps_ > patience_ || self_.effort() >= next_review_) pause_if_due();
  }

 private:
  void take_any_turns() {
    if (shared_.phase_ == pacing::phase::turns) [[unlikely]] {
      shared_.turns_.take(self_);
    }
  }
  void pause_if_due();
  bool wants_review();

  logical_process& self_;
  pacing& shared_;
  /// For how many steps it passes on nulls alone before it pauses.
  std::uint64_t patience_;
  std::uint64_t idle_steps_ = 0;
  /// Its work when it last looked at it, and the effort at which it will look again.
  work_done reviewed_;
  std::uint64_t next_review_;
};

}  // namespace tryst::sim::detail
