#pragma once

#include "protocols/border.hpp"
#include "protocols/conservative/logical_process.hpp"
#include "protocols/engine.hpp"

namespace tryst::sim::detail {

/// A logical process for all the nodes of one processor. It runs its event queue up to the least
/// of its input clocks, and sends jobs in batches, each with a promise.
class partition_process final : public logical_process {
 public:
  /// `borders` match the outputs that will be added.
  partition_process(const assembly& all, std::uint32_t processor,
                    std::vector<const border*> borders);

  void run() override;
  stamp promise(std::size_t output, stamp inputs) const override;
  bool has_work() const override { return !io.is_over(next_); }

 private:
  void take_in();
  void send_out();

  std::vector<const border*> borders_;
  engine events_;
  /// The stamp of the next event here, and the least input clock.
  stamp next_;
  stamp safe_;
  /// Emptied batches, kept so that sending allocates nothing.
  std::vector<std::unique_ptr<std::vector<parcel>>> spare_;
};

}  // namespace tryst::sim::detail
