// How far a processor may run beyond GVT, and how often it saves states. It goes by counts of
// events and never by the clock, so that a seeded schedule repeats exactly.
//
// This is the flow control too. Each event beyond GVT spends a credit, and GVT returns it. A source
// that is never rolled back still runs out of credit, and so cannot flood its receivers.
#pragma once

#include <deque>

#include "model/network.hpp"
#include "protocols/event.hpp"

namespace tryst::sim::detail {

class throttle {
 public:
  throttle(const network& net, std::uint32_t processors);

  /// Events before this may be run. Those at GVT always may, so the earliest of all never waits.
  stamp limit(stamp gvt, std::size_t bytes) const noexcept;
  /// How many to run before looking for letters.
  std::size_t slice(std::size_t bytes) const noexcept;
  std::size_t save_every() const noexcept { return save_every_; }
  bool is_short_of_memory(std::size_t bytes) const noexcept { return bytes > most_bytes_ / 4 * 3; }
  /// Whether enough has been done since the last round of GVT to be worth another.
  bool wants_round() const noexcept { return since_round_ >= 4 * slice_; }

  /// Call after each slice, with the totals so far.
  void ran(tick now, const optimism_cost& total, std::uint64_t rollbacks);
  /// There was an event to run, but it lay beyond the limit.
  void held_back() noexcept { was_held_back_ = true; }
  void on_round(stamp gvt);

 private:
  struct mark {
    tick time;
    std::uint64_t events;
  };

  void tune();

  const run_options& options_;
  std::size_t most_bytes_;
  tick window_;
  std::size_t slice_ = 16;
  std::size_t save_every_;

  /// The events beyond GVT, roughly, by slice.
  std::deque<mark> marks_;
  std::uint64_t outstanding_ = 0;
  std::uint64_t since_round_ = 0;
  tick lead_ = 0;
  bool was_held_back_ = false;

  optimism_cost seen_;
  std::uint64_t rollbacks_ = 0;
  /// The totals at the last tuning.
  optimism_cost tuned_;
  std::uint64_t tuned_rollbacks_ = 0;
};

}  // namespace tryst::sim::detail
