#pragma once

#include "lp/lp.hpp"

namespace tryst::sim::detail {

/// A copy of a logical process of another rank, as it was at the last stall. A user's `recover` may
/// look at every process, and so needs these. It has no nodes, and never runs.
class mirror_lp final : public lp {
 public:
  using lp::lp;

  stamp lower_bound(std::size_t output, stamp /*inputs*/) const override {
    return shared().lower_bounds[output];
  }
  stamp next_work() const override { return shared().earliest_event; }
  link_times times_of(std::size_t output) const override { return shared().times[output]; }
  tick next_lookahead(std::size_t output) const override {
    return shared().next_lookaheads[output];
  }
  void describe(detail::step& /*next*/, std::optional<std::size_t> /*output*/) const override {}

 private:
  void start() override {}
  bool has_timer() const override { return false; }
  std::size_t step(input_port* /*input*/) override { return 0; }
};

}  // namespace tryst::sim::detail
