// What sensors have measured of the sources, and the rate that follows for each in a period.
#pragma once

#include <map>
#include <vector>

#include "model/network.hpp"

namespace tryst::sim::detail {

struct source_rate {
  double rate = 0;
  /// The time that the measurement covers. 0 if there is none, and the rate is the model's.
  double observed_for = 0;
  /// No report covers the period, so this is the latest rate before it.
  bool is_forecast = false;

  bool is_measured() const noexcept { return observed_for > 0; }
  /// Whether the two differ by more than a Poisson count does, at 99.5%. A forecast rejects any
  /// other rate, since a small change that lasts would otherwise never reach the predictions.
  bool rejects(double assumed) const noexcept;
};

class measurements {
 public:
  /// It keeps only what is measured of `sources`.
  measurements(const network& net, tick period, const std::vector<node_id>& sources);

  /// It replaces whatever was measured of that source in the same time.
  void add(node_id source, tick from, tick to, double rate);
  /// Drops what neither this period nor a later one can need.
  void forget_before(std::size_t period);

  /// Chooses the period of which `rate_of` tells. Call it between rounds.
  void turn_to(std::size_t period);
  /// The mean over the last period's length that was measured, up to the end of the chosen period.
  /// So a period that no report covers has the latest rate before it.
  const source_rate& rate_of(node_id source) const noexcept { return rates_[source]; }

 private:
  struct piece {
    tick to;
    double rate;
  };
  /// By when each begins. They do not overlap.
  using pieces = std::map<tick, piece>;

  /// Where the measurements that stand for a period end, or 0 if there are none.
  tick end_for(const pieces& known, std::size_t period) const;
  source_rate mean_up_to(const pieces& known, tick end) const;
  source_rate as_modelled(node_id source, std::size_t period) const;

  const network& net_;
  tick period_;
  /// Each of those sources has an entry.
  std::map<node_id, pieces> known_;
  std::vector<source_rate> rates_;  ///< By node.
};

}  // namespace tryst::sim::detail
