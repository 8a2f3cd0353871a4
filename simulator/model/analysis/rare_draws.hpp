// How much of a figure comes from draws that a run is too short to have seen.
//
// One service of length S at a single server delays about S / (1 - load) of arrivals, each by about
// S / 2. So a mean wait follows the mean of S squared, and with a heavy tail much of that comes
// from a few enormous draws. A run that has had none looks precise, and is too low. Its data cannot
// show this, but the model's distributions can.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <utility>

#include "model/analysis/demands.hpp"

namespace tryst::sim::detail {

/// What a figure is in proportion to.
enum class account : std::uint8_t { work, waiting, presence };

class rare_draws {
 public:
  /// The part that is due to the largest draws, of which just one is expected.
  struct unseen_part {
    double share = 0;
    /// The node that makes the largest of those, or `none`.
    node_id at = none;
    /// How much of the share is due to long gaps, bursts and batches changing the flow.
    double of_flow = 0;
  };

  /// `nodes` are in order.
  rare_draws(const demands& model, std::span<const node_id> nodes);

  /// In so much simulated time, over all the replications.
  unseen_part unseen(account of, double time) const;

 private:
  /// Draws by their *impact*: the amount that one of them adds to a sum.
  class impacts {
   public:
    void add(node_id at, double rate, double impact);
    /// The same for a draw whose impact is a part of the sum, and not only a change in it.
    void count(node_id at, double rate, double impact);
    /// For a sum that is known by other means.
    void set_total(double total) noexcept { total_ = total; }
    unseen_part unseen(double time) const;

   private:
    struct bucket {
      double rate = 0;
      double sum = 0;
      node_id at = none;
    };

    /// By the logarithm of the impact.
    std::map<int, bucket> buckets_;
    double total_ = 0;
  };

  void add_holdups(node_id id, const demand& work, const outline& lengths, double rate,
                   bool is_shared);
  void add_ways(const demands& model, std::span<const node_id> nodes);
  void add_source(const demands& model, node_id id, double all_rates, const demand* bottleneck);

  impacts work_;
  impacts waiting_;
  impacts presence_;
  /// Long gaps, bursts and batches, by the time for which they stand in for the usual flow.
  impacts flow_;
};

}  // namespace tryst::sim::detail
