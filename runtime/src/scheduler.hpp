// One processor: its processes, ready queues, timers and stacks.
//
// Invariants:
// - Only the host's thread touches a scheduler. Other threads post errands to the host. The one
//   exception is the domain, which reads schedulers while every host is asleep.
// - A process is running, in one ready queue, in the host's inbox, or blocked.
#pragma once

#include <memory>

#include "launcher.hpp"
#include "pace.hpp"
#include "process_record.hpp"
#include "small_random.hpp"
#include "timer_queue.hpp"

namespace tryst::detail {

class domain;
class host_loop;
class trace_log;

class scheduler : public dispatcher {
 public:
  scheduler(domain& run, host_loop& driver, std::string name, std::uint64_t number);
  scheduler(const scheduler&) = delete;
  scheduler& operator=(const scheduler&) = delete;
  ~scheduler();

  /// The processor of the calling process, or null outside the runtime.
  static scheduler* current() noexcept {
    return this_dispatcher == &no_dispatcher ? nullptr : static_cast<scheduler*>(this_dispatcher);
  }

  /// The same, but throws `usage_error` outside the runtime.
  static scheduler& of_caller(const site& where) {
    if (current() == nullptr) refuse_outsider(where);
    return *current();
  }

  domain& run() const noexcept { return run_; }
  host_loop& driver() const noexcept { return driver_; }
  /// Unique in the program, for all time.
  std::uint64_t id() const noexcept { return id_; }
  /// Counts the processors of the run; 0 is the one that `run` itself makes.
  std::uint64_t number() const noexcept { return number_; }
  const std::string& name() const noexcept { return name_; }
  process_record& self() const noexcept { return record_of(*running); }
  list<membership>& processes() noexcept { return processes_; }
  list<wait_note>& exposed_waits() noexcept { return exposed_waits_; }
  const timer_queue& timers() const noexcept { return timers_; }
  trace_log* trace() const noexcept { return trace_.get(); }
  small_random& random() noexcept { return random_; }

  /// The processes that have started, and are not waiting for children.
  std::size_t residents() const noexcept { return alive_ - launches.parents; }

  /// Returns the first of `count` new process numbers.
  std::uint64_t take_numbers(std::size_t count) noexcept {
    return std::exchange(next_number_, next_number_ + count);
  }
  /// Gives a process its stack. The caller must set its parent, and run it or make it ready.
  process_record& create(const task& work, std::size_t index, const inheritance& traits,
                         std::uint64_t number);

  // For the running process.

  /// Whether it is known to be in a destructor, where an exception would end the program.
  bool is_cleaning_up() const noexcept { return exceptions->uncaught > 0 || self().disposing; }
  /// Switches to another process, until someone makes this one ready.
  void suspend() noexcept { switch_to(pick()); }
  /// Goes to the back of the ready queue.
  void give_way() noexcept;
  /// Lets the host or a high-priority process run, but stays first in its ready queue.
  void step_aside() noexcept;
  /// Counts an operation that did not block, and gives way if the budget is spent.
  void spend() noexcept {
    if (--budget <= 0) {
      give_way();
    } else if (operations_left <= 0 || has_mail()) {
      pause();
    }
  }
  /// Looks at the clock and the timers. Returns whether this process has run alone for too long.
  bool slice_is_over() noexcept;
  /// Call before offering anything, if the wait may have a deadline.
  void prepare_timer() { timers_.prepare(); }
  /// Suspends in the wait that `note` describes. A wait that reaches `deadline` ends as `given_up`.
  outcome block(wait_note& note, time_point deadline = never, bool grace = false) noexcept;
  /// Ends the running process where it stands. Things on its stack are still alive, so that is
  /// never used again.
  [[noreturn]] void abandon() noexcept;

  // For the host.

  /// Call on the host's thread before the first slice.
  void attach_to_thread() noexcept;
  bool has_ready() const noexcept { return !high.empty() || !low.empty(); }
  /// Runs processes until none is ready, an errand arrives or the budget is spent.
  void run_slice() noexcept;
  /// Moves a random ready process of the top priority to the front.
  void shuffle(small_random& choices) noexcept;
  void expire_timers() noexcept {
    if (!timers_.empty()) expire_timers_until(now());
  }
  void expire_timers_until(time_point limit) noexcept;
  /// The most switches that may pass between looks at the clock.
  int longest_budget() const noexcept;
  void set_budget(int switches) noexcept;
  time_point now() const noexcept;
  /// Returns spare stacks to the system, and says when to call again.
  time_point trim_stacks(time_point clock) noexcept { return stacks_.trim(clock); }

  launcher launches{*this};

  /// `on_stall` guards.
  list<offer> stall_waiters;
  /// What the domain asks of this processor when all are asleep. It is never in flight twice,
  /// because the host cannot sleep again before it has run it.
  errand_for<scheduler> nudge;
  errand_for<scheduler> retirement;
  bool retiring = false;  ///< Guarded by the domain's mutex.
  bool retired = false;

  void on_time_moved() { expire_timers(); }
  void on_grace_over() { expire_timers_until(never); }
  void on_stall();
  void on_deadlock();
  void on_lasting_deadlock();
  void on_retirement() { retired = true; }

 private:
  [[noreturn]] static void refuse_outsider(site where);
  static void enter(boost::context::detail::transfer_t from) noexcept;
  void run_process() noexcept;
  void end_process(std::exception_ptr failure, bool by_cancellation) noexcept;
  /// Switches away from a process that has ended.
  [[noreturn]] void leave_for(process_base& next) noexcept;
  static boost::context::detail::transfer_t jump_observed(boost::context::detail::fcontext_t to,
                                                          void* from) noexcept;
  void switch_to(process_base& next) noexcept;
  void before_switch(process_record& to, void** fake_stack) noexcept;
  void after_switch(boost::context::detail::transfer_t from, void* fake_stack) noexcept;

  domain& run_;
  host_loop& driver_;
  std::uint64_t id_;
  std::uint64_t number_;
  std::string name_;
  bool observed_ = false;  ///< A sanitizer or a trace wants to hear of each switch.
  std::uint64_t next_number_ = 1;
  std::size_t alive_ = 0;
  /// The record of a process that has just ended, while a new one could take over its stack.
  const process_record* vacated_ = nullptr;
  std::array<const process_base*, 2> stepped_aside_{};  ///< Low priority, then high.
  pace operations_pace_;
  int budget_at_last_look_ = -1;
  int looks_in_slice_ = 0;
  time_point slice_began_;
  list<membership> processes_;
  list<wait_note> exposed_waits_;
  timer_queue timers_;
  stack_pool stacks_;
  small_random random_;
  std::unique_ptr<trace_log> trace_;
  process_record host_record_;
  process_record ended_;  ///< Stands in as the origin of a process's last switch.
};

inline scheduler& home_of(const process_base& process) noexcept {
  return static_cast<scheduler&>(*process.home);
}

}  // namespace tryst::detail
