// The three protocols of Chandy and Misra (1979, 1981) and Bryant (1977): `basic`, `null-message`
// and `deadlock-recovery`. All that is in this folder uses the public interface and nothing else.
#pragma once

#include "protocols/conservative/null_rules.hpp"
#include "protocols/conservative/speed/pacing.hpp"

namespace tryst::sim::detail {

class chandy_misra : public protocol {
 public:
  /// `nulls` is empty if none are sent. `recovers` says that deadlocks are broken.
  chandy_misra(std::optional<null_rule> nulls, bool recovers, const run_options& options,
               sum_over_ranks total);

  void run(logical_process& self) override;
  void recover(stall& all) override;

 protected:
  std::optional<null_rule> nulls_;
  bool recovers_;
  sum_over_ranks total_;
  pacing pacing_;
};

}  // namespace tryst::sim::detail
