#pragma once

#include "engine/event_loop.hpp"
#include "partition/lookahead.hpp"
#include "protocols/conservative/logical_process.hpp"

namespace tryst::sim::detail {

/// A logical process for all the nodes of one processor. It runs its event queue up to the least
/// of its input clocks, and sends jobs in batches, each with a promise.
class partition_process final : public logical_process {
 public:
  /// `boundaries` match the outputs that will be added.
  partition_process(const assembly& all, std::uint32_t processor,
                    std::vector<const boundary*> boundaries);

  void run() override;
  stamp promise(std::size_t output, stamp inputs) const override;
  tick next_work() const override { return next_.time; }

 private:
  void take_in();
  void unpack(input_port& input);
  void send_out();
  stamp find_next_event() override;
  void run_next_event() override;

  std::vector<const boundary*> boundaries_;
  event_loop events_;
  /// The stamp of the next event here, and the least input clock.
  stamp next_;
  stamp safe_;
  /// Emptied batches, kept so that sending allocates nothing.
  std::vector<std::unique_ptr<std::vector<job_message>>> spare_;
};

}  // namespace tryst::sim::detail
