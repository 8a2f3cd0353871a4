#pragma once

#include "base/min_heap.hpp"
#include "protocols/conservative/input_order.hpp"
#include "protocols/conservative/logical_process.hpp"

namespace tryst::sim::detail {

/// A logical process for one node, as in Ryang (1990). It keeps one message from each input, and
/// acts on the earliest. Its inputs and outputs are in the order in which the links were written.
class node_process final : public logical_process, outbox {
 public:
  node_process(const assembly& all, node_id id);

  void run() override;
  stamp promise(std::size_t output, stamp inputs) const override;
  tick next_work() const override;

 private:
  /// A job that must wait until nothing can leave before it.
  struct held_job {
    departure leaving;
    job_data job;
    auto key() const noexcept { return std::pair(leaving.time, leaving.order); }
  };

  void start();
  void refill();
  bool step();
  void fire_timer();
  void use(input_port& input);
  void change_phase() override { inputs_.reset(io); }
  stamp find_next_event() override;
  void run_next_event() override;
  void conclude(bool after_null);
  void send_eager_nulls(bool after_null);
  tick earliest_departure(tick next_arrival) const;
  void post(const departure& leaving, const job_data& job) override;
  void send(const departure& leaving, const job_data& job);

  node_id id_;
  node* node_ = nullptr;
  bool reorders_;
  /// The time of the last message or timer used. No input can bring anything earlier.
  tick now_;
  tick last_departure_ = 0;
  /// The end of the interval that the node is in.
  tick next_mark_ = 0;
  /// In a turn: the input with the next event, or null if that is the node's own.
  input_port* next_input_ = nullptr;
  input_order inputs_;
  min_heap<held_job> held_;
  /// By link: its first output. A link to a group has an output for each member.
  std::vector<std::uint32_t> first_outputs_;
  /// By output.
  std::vector<tick> delays_;
  /// The outputs that took a job in this step, kept only for eager nulls.
  std::vector<std::size_t> used_;
};

}  // namespace tryst::sim::detail
