// Turns the replications' estimates of one figure into an interval, and says whether that will do.
#pragma once

#include <deque>
#include <span>
#include <string>
#include <tryst/sim/result.hpp>

#include "experiment/measures.hpp"
#include "model/analysis/rare_draws.hpp"
#include "model/analysis/time_scales.hpp"
#include "statistics/confidence.hpp"

namespace tryst::sim::detail {

class analyser {
 public:
  struct verdict {
    sim::estimate estimate;
    /// What is still wrong with it, if anything. It reads on from the figure's name.
    std::string problem;
  };

  /// The network and the measure must outlive it. The run waits for `awaited` figures in all.
  analyser(const demands& model, const measure& which, std::size_t awaited);

  /// The figure is observed from this time on.
  tick first_observed() const noexcept;
  /// It gets no interval before this time.
  tick earliest_interval() const noexcept;

  /// Call at each review, with the estimates of the replications. There are none while one of
  /// those that are running has none.
  verdict review(std::span<const sample_mean> parts, tick now);

  /// After the last review of a single replication: why it may mislead, or nothing.
  std::string doubt_of_one() const;

 private:
  double steadied_variance(const sample_mean& all);
  double allowance(const sample_mean& all, double noise, double time);
  std::string judge(const sample_mean& all, double half_width, std::size_t replications) const;

  const network& net_;
  const measure& measure_;
  /// The chance that this figure's replications seem to disagree when they do not.
  double false_alarms_;
  time_scales scales_;
  /// Of the node itself, and of all that bear on it.
  std::vector<rare_draws> tails_;
  /// The variance of the mean times its observations, at the latest reviews.
  std::deque<double> recent_variances_;
  /// The node whose rare draws make up much of the latest interval, or `none`.
  node_id heavy_tail_ = none;
  /// At the latest review.
  bool is_correlated_ = false;
  bool was_held_by_scale_ = false;
};

/// For replications of fixed length: a warning if they are too short for the model's tails.
std::optional<std::string> warn_of_heavy_tails(const network& net, const result& done);

}  // namespace tryst::sim::detail
