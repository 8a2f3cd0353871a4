// Acts whenever every logical process is blocked, which the runtime tells it. First the protocol
// may recover. If that wakes nobody, it ends links that can carry no more jobs, ends pauses,
// lets a timer expire, enlarges buffers, or finds a deadlock, in that order of preference.
//
// Each rank has one, which reads the ports of its own processes and gives them their orders. The
// supervisors take each decision together, so all that can decide anything here is collective.
#pragma once

#include "lp/lower_bounds.hpp"
#include "lp/waits.hpp"
#include "lp/watchdog.hpp"

namespace tryst::sim::detail {

class supervisor {
 public:
  /// `shown` are the processes that `recover` sees: those that are its `own`, and any mirrors.
  supervisor(lp_context& all, const lp_list& own, const std::vector<lp*>& shown, protocol& rules,
             ending& end)
      : all_(all),
        own_(own),
        shown_(shown),
        rules_(rules),
        end_(end),
        bounds_(all, own),
        watchdog_(all, own),
        has_mirrors_(on_any_rank(shown.size() > own.size())) {}

  /// Returns false if the run cannot go on, having said why in the ending.
  bool resolve_stall();

 private:
  friend stall;

  void update_mirrors();
  void land_messages();
  bool decide();

  bool await_timer() noexcept;
  bool wake_some();
  void let_protocol_recover();
  void call_recover();
  void stop_early();
  void end_idle_links();
  void end_pauses();
  bool grow_or_report();
  bool grow(const std::vector<full_buffer>& full);
  [[noreturn]] void report_stuck() const;
  void raise_clock(const input_port& input, stamp time);
  /// Even an order that says nothing wakes its process.
  order& order_for(const lp& process);
  /// Gives the orders that have been decided.
  void release();
  void note_orders(recorder& log) const;
  bool on_any_rank(bool truth) const { return greatest(all_.run.hosts.ranks, truth); }
  bool has_orders() const { return on_any_rank(!orders_.empty()); }

  lp_context& all_;
  const lp_list& own_;
  const std::vector<lp*>& shown_;
  protocol& rules_;
  ending& end_;
  lower_bounds bounds_;
  watchdog watchdog_;
  bool has_mirrors_;
  /// By process, mirrors included. All is decided before the first order lets one run.
  std::map<std::uint32_t, order> orders_;
  /// Processes are running again, so their ports may not be read.
  bool has_released_ = false;
  /// The latest stall ended with processes woken.
  bool has_woken_ = false;
  /// This one is to end with a timer, and with no orders.
  bool awaits_timer_ = false;
  /// Of what a user's protocol has asked for, in any order. It must be the same on every rank.
  std::uint64_t checksum_ = 0;
  /// Of the present stall, for a recording.
  stall_cause cause_ = stall_cause::other;
};

}  // namespace tryst::sim::detail
