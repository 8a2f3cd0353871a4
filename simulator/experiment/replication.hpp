// One replication of a run to a precision.
#pragma once

#include "experiment/attempt.hpp"
#include "experiment/node_watch.hpp"
#include "experiment/simulation.hpp"

namespace tryst::sim::detail {

/// What the analyser is told at a review.
struct progress {
  /// By measure. A lost replication's last estimates still count.
  std::vector<std::optional<sample_mean>> latest;
  status outcome = status::finished;
  /// Set once it is lost.
  std::optional<std::string> error{};
  std::uint64_t events = 0;
  std::uint64_t fewest_visits = 0;
  bool is_exhausted = false;
  bool has_gridlock = false;

  void persist(archive& saved) {
    saved(latest, outcome, error, events, fewest_visits, is_exhausted, has_gridlock);
  }
};

/// Its calls are collective over its ranks, and only the first is given the estimates.
class replication {
 public:
  /// Each measure is observed from its time in `starts`.
  replication(const plan& planned, const std::vector<measure>& measures,
              std::span<const tick> starts, monitor& watcher, cluster& run_ranks,
              std::uint32_t number);

  /// One that runs out of jobs ends as its plain run would, and not at the review.
  progress advance(tick review);
  attempt collect();

 private:
  void run_to(tick review);
  void estimate(tick now);

  const std::vector<measure>& measures_;
  std::map<node_id, node_watch> watches_;
  std::optional<simulation> run_;
  progress so_far_;
};

}  // namespace tryst::sim::detail
