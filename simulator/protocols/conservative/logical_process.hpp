// What the logical processes of both grains share: the waiting rules of Chandy and Misra (1979)
// and Bryant (1977), and the ways of sending nulls before a wait.
#pragma once

#include "protocols/conservative/ports.hpp"

namespace tryst::sim::detail {

class logical_process {
 public:
  logical_process(const assembly& all, std::uint32_t index, std::uint32_t processor)
      : io(all, index, processor % all.run.hosts.places.per_rank == 0),
        is_here(all.run.hosts.is_here(processor)),
        all_(all) {
    if (is_here) all.unfinished += told_;
  }
  logical_process(const logical_process&) = delete;
  logical_process& operator=(const logical_process&) = delete;
  virtual ~logical_process() = default;

  virtual void run() = 0;

  /// Nothing yet to be posted on this output is earlier, if no input brings anything before
  /// `inputs`.
  virtual stamp promise(std::size_t output, stamp inputs) const = 0;
  /// The time of the first thing that it has to do even if nothing more comes in, or `never`.
  virtual tick next_work() const = 0;
  bool has_work() const { return !io.is_over({next_work()}); }

  ports io;
  /// Otherwise it runs on another rank, and this is only a copy of its ports for the controller.
  const bool is_here;
  /// Nulls can come round to it again.
  bool on_cycle = false;

 protected:
  /// Waiting rule 2: waits until every output has taken what was offered. Returns whether it had
  /// to, in which case an order may have raised the input clocks.
  bool flush(stamp inputs) {
    bool waited = false;
    for (; !io.poll_outputs(); waited = true) {
      if (all_.rules.sparing() && all_.sends_nulls()) send_nulls(inputs);
      wait(ports::activity::awaiting_output);
    }
    return waited;
  }

  /// Waiting rule 1, once: waits for a message on an input that is listening.
  void await_input(stamp inputs);

  /// Call after each step, with its number of events. That is 0 if it only moved a clock.
  void check_in(std::size_t events) {
    io.tally.events += events;
    idle_steps_ = events > 0 ? 0 : idle_steps_ + 1;
    if (events == 0 || io.tally.effort >= next_review_ || all_.run.watch.stop_requested())
      pause_if_due();
  }

  /// Ends every output, and waits for every input to end.
  void finish();

  // For a turn, in which the controller vouches that nothing earlier can come.

  /// Called before the first turn of a spell, and after the last.
  virtual void change_phase() {}
  /// Takes in the jobs that have come, and returns the stamp of the earliest event.
  virtual stamp find_next_event() = 0;
  /// Runs that event.
  virtual void run_next_event() = 0;

  const assembly& all_;

 private:
  void wait(ports::activity reason);
  void send_nulls(stamp inputs);
  void pause_if_due();
  bool is_creeping();
  bool wants_review();
  void tell_unfinished();
  void take_turns();
  stamp take_turn();

  std::uint32_t idle_steps_ = 0;
  /// How many such steps it takes before it believes that no job is left.
  std::uint32_t doubt_ = 0;
  /// Its part of `assembly::unfinished`.
  std::int64_t told_ = 1;
  /// Its tally when it last looked at it, and the effort at which it will look again.
  ports::counts reviewed_;
  std::uint64_t next_review_ = 256;
};

using processes = std::vector<std::unique_ptr<logical_process>>;

}  // namespace tryst::sim::detail
