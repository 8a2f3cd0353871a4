// How far a processor may run beyond GVT, and how often it saves states. It goes by counts of
// events and never by the clock, so that a seeded schedule repeats exactly.
//
// This is the flow control too. Each event beyond GVT spends a credit, and GVT returns it. A source
// that is never rolled back still runs out of credit, and so cannot flood its receivers.
#pragma once

#include "engine/event.hpp"
#include "model/network.hpp"

namespace tryst::sim::detail {

class throttle {
 public:
  struct totals {
    std::uint64_t executed = 0;
    std::uint64_t undone = 0;
    std::uint64_t rollbacks = 0;
    std::uint64_t waste = 0;
  };

  /// The limit on memory is that of a rank, and is shared by the processors that are `here`.
  throttle(const network& net, std::uint32_t processors, std::uint32_t here);

  /// Events before this may be run. Those at GVT always may, so the earliest of all never waits.
  stamp limit(stamp gvt, std::size_t bytes) const noexcept;
  /// How many to run before looking for messages.
  std::size_t slice(std::size_t bytes) const noexcept;
  std::size_t save_every() const noexcept { return save_every_; }
  bool is_short_of_memory(std::size_t bytes) const noexcept { return bytes > most_bytes_ / 4 * 3; }
  /// Whether it is out of credit or memory, with most of that spent on events later than `next`.
  bool is_choked_by_work_after(tick next, std::size_t bytes) const noexcept;
  /// Whether enough has been done since the last round of GVT to be worth another.
  bool wants_round() const noexcept { return since_round_ >= 4 * slice_; }

  /// Call after each slice.
  void ran(tick now, const totals& so_far);
  /// There was an event to run, but it lay beyond the limit.
  void held_back() noexcept { was_held_back_ = true; }
  void on_round(stamp gvt);

 private:
  bool is_choked(std::size_t bytes) const noexcept;
  void watch_for_a_chase() noexcept;
  void tune(tick lead);
  void tune_window(std::uint64_t executed, std::uint64_t waste, tick lead);

  const run_options& options_;
  std::size_t most_bytes_;
  tick window_;
  std::size_t slice_ = 16;
  std::size_t save_every_;

  /// The events beyond GVT, roughly: by the time at which their slice ended.
  std::map<tick, std::uint64_t> marks_;
  std::uint64_t outstanding_ = 0;
  std::uint64_t since_round_ = 0;
  /// Waste that useful work has yet to make up for.
  std::uint64_t debt_ = 0;
  bool was_held_back_ = false;
  totals seen_;
  /// At the last tuning.
  totals tuned_;
  /// At the last look for a chase.
  totals watched_;
  /// For so many more rounds, only the events at GVT may run.
  std::uint32_t cautious_rounds_ = 0;
  std::uint32_t processors_;
};

}  // namespace tryst::sim::detail
