// What the logical processes of both grains share: the waiting rules of Chandy and Misra (1979)
// and Bryant (1977), and the ways of sending nulls before a wait.
#pragma once

#include "protocols/conservative/ports.hpp"

namespace tryst::sim::detail {

class logical_process {
 public:
  logical_process(const assembly& all, std::uint32_t index, std::uint32_t processor)
      : io(all, index, processor % all.run.places.per_rank == 0),
        is_here(all.run.is_here(processor)),
        all_(all) {}
  logical_process(const logical_process&) = delete;
  logical_process& operator=(const logical_process&) = delete;
  virtual ~logical_process() = default;

  virtual void run() = 0;

  /// Nothing yet to be posted on this output is earlier, if no input brings anything before
  /// `inputs`.
  virtual stamp promise(std::size_t output, stamp inputs) const = 0;
  /// Whether it has anything to do before the end, even if nothing more comes in.
  virtual bool has_work() const = 0;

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
      if (all_.rules.sparing()) send_nulls(inputs);
      io.wait(ports::activity::awaiting_output);
    }
    return waited;
  }

  /// Waiting rule 1, once: waits for a message on an input that is listening.
  void await_input(stamp inputs);

  /// Call after each step, saying whether it did more than move a clock.
  void check_in(bool worked) {
    idle_steps_ = worked ? 0 : idle_steps_ + 1;
    if (idle_steps_ > 8 || all_.run.stop_requested()) [[unlikely]] {
      pause_if_due();
    }
  }

  const assembly& all_;

 private:
  void send_nulls(stamp inputs);
  void pause_if_due();

  std::uint32_t idle_steps_ = 0;
};

}  // namespace tryst::sim::detail
