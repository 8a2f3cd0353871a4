#pragma once

#include "lp/ports.hpp"

namespace tryst::sim::detail {

/// What stands behind a `logical_process`, at either grain. Whatever the protocol does, it pauses
/// when the run is to stop, or when nulls or control messages go round for nothing, so that the
/// supervisor can act.
class lp : public logical_process, public step_describer {
 public:
  lp(lp_context& context, std::uint32_t process);
  virtual ~lp() = default;

  static lp& of(logical_process& self) noexcept { return static_cast<lp&>(self); }
  static const lp& of(const logical_process& self) noexcept { return static_cast<const lp&>(self); }

  /// Call when the wires have been added.
  void open();
  /// Starts the nodes, runs the protocol's body, and closes the links.
  void run(protocol& rules);

  /// Nothing yet to be posted on this output is earlier, if no input brings anything before
  /// `inputs`.
  virtual stamp lower_bound(std::size_t output, stamp inputs) const = 0;
  /// The first thing that it has to do even if nothing more comes in.
  virtual stamp next_work() const = 0;

  /// The least times from an arrival to a job on an output.
  struct link_times {
    tick delay;
    tick lookahead;
  };
  virtual link_times times_of(std::size_t output) const = 0;
  virtual tick next_lookahead(std::size_t output) const { return times_of(output).lookahead; }

  stamp earliest_event() const;
  bool is_finished() const {
    return io.earliest() == nullptr && !io.has_empty_input() && !has_timer();
  }
  /// A number that changes whenever it processes an event, receives a job, or moves a clock.
  std::uint64_t progress() const noexcept;
  /// Call as the protocol asks for anything that may change the process. It throws if another
  /// process is using this one, or if the protocol is in a loop that does nothing.
  void admit_call() {
    io.require_running();
    if (--calls_left_ == 0) [[unlikely]] {
      require_progress();
    }
  }
  /// `chosen` is null for the earliest input.
  std::size_t take_step(input_port* chosen);
  /// Call after each step, with its number of events. That is 0 if it only moved a clock.
  void check_in(std::size_t events) {
    cost_.events += events;
    idle_steps_ = events > 0 ? 0 : idle_steps_ + 1;
    if (events == 0 || cost_.effort >= next_report_) look_at_costs();
  }
  /// Pauses if that is due. Every loop that does not wait must call this.
  void pause_if_due() {
    if (may_have_to_pause()) [[unlikely]] {
      if (must_pause()) block(activity::paused);
    }
  }
  void block(activity reason, std::span<any_guard* const> others = {});
  /// A process that sends control messages to itself need never block, so this too may pause.
  std::optional<control_message> next_control();
  bool close();
  /// What a mirror needs.
  void persist(archive& saved);

  /// What only its nodes can tell. Other ranks have it as it was at the last stall.
  struct answers {
    stamp earliest_event = end_of_time;
    bool is_finished = false;
    /// By output.
    std::vector<stamp> lower_bounds;
    std::vector<stamp> conditional_bounds;
    std::vector<tick> next_lookaheads;
    std::vector<link_times> times;
  };
  const answers& shared() const noexcept { return *shared_; }

  lp_context& all;
  const node_set nodes;
  ports io;
  /// Otherwise it runs on another rank, and this is only a mirror of it.
  const bool is_here;
  bool on_cycle = false;
  bool leads = false;
  /// For `lower_bounds`: the least of its inputs'.
  stamp least_bound = end_of_time;

 protected:
  virtual void start() = 0;
  /// Whether an event of its own is due before the end.
  virtual bool has_timer() const = 0;
  /// Uses the message that the input holds, unless an event of its own comes first. `input` may be
  /// null. If neither is before the end, it sends the jobs that it has held back. Returns the
  /// number of events.
  virtual std::size_t step(input_port* input) = 0;

  void advance_clock(stamp time) noexcept { clock_ = std::max(clock_, time); }
  /// Sends a message of jobs, of which the first arrives at `first`.
  void post_jobs(std::size_t output, message&& sent, stamp first) {
    io.post(io.outputs[output], std::move(sent));
    last_sent_.push_back({&outputs_[output], first});
  }
  void forget_sent() noexcept { last_sent_.clear(); }
  /// Throws, unless the protocol serves late jobs. `tie` is the link of a job of the same time that
  /// it should have come before, or null.
  void admit_late_job(node_id target, stamp time, const job_data& job, const wire& line,
                      const wire* tie = nullptr) const;

 private:
  static constexpr std::uint32_t patient_calls = 1'000'000;
  static constexpr std::uint64_t patient_controls = 4096;

  bool may_have_to_pause() const { return is_creeping_ || all.run.watch.stop_requested(); }
  bool wait_to_step(const input_port* input);
  void require_progress();
  [[noreturn]] void refuse_empty_step(const input_port* chosen) const;
  [[noreturn]] void refuse_early_stop() const;
  void look_at_costs();
  void review_controls();
  bool must_pause() const;
  void tell_unfinished();

  bool is_creeping_ = false;
  bool is_closed_ = false;
  /// Until it next compares its progress with `last_progress_`.
  std::uint32_t calls_left_ = patient_calls;
  std::uint32_t idle_steps_ = 0;
  /// How many such steps it takes before it believes that no job is left.
  std::uint32_t doubt_ = 0;
  /// Its part of `lp_context::unfinished`.
  std::int64_t told_ = 1;
  /// The effort that it has reported as overhead, and that at which it will report again.
  std::uint64_t reported_ = 0;
  std::uint64_t next_report_ = 0;
  std::uint64_t last_progress_ = ~std::uint64_t{0};
  /// The count of control messages at which it next compares its progress with that at the last.
  std::uint64_t next_control_review_ = patient_controls;
  std::uint64_t progress_at_review_ = 0;
  /// Null unless it is a mirror, or has one.
  std::unique_ptr<answers> shared_;
};

/// In order of index.
using lp_list = std::vector<std::unique_ptr<lp>>;

/// The one with this index in a list of pointers that is in order of index, or null.
template <class List>
lp* find_process(const List& processes, std::uint32_t index) {
  if (index < processes.size() && processes[index]->nodes.process() == index)
    return &*processes[index];
  const auto found =
      std::partition_point(processes.begin(), processes.end(),
                           [index](const auto& each) { return each->nodes.process() < index; });
  return found != processes.end() && (*found)->nodes.process() == index ? &**found : nullptr;
}

}  // namespace tryst::sim::detail
