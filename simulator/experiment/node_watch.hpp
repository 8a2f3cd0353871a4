#pragma once

#include <map>
#include <variant>

#include "experiment/measures.hpp"
#include "statistics/node_statistics.hpp"
#include "statistics/percentile_series.hpp"
#include "statistics/series.hpp"

namespace tryst::sim::detail {

/// Turns one node's visits in one replication into a series for each of its measures.
class node_watch final : public observer {
 public:
  explicit node_watch(const network& net) : net_(net) {}

  /// What ends before `from` is left out. The measure must outlive the watch.
  void add(const measure& which, tick from);
  void saw(const visit& stay) override;
  void saw_lost(const visit& stay) override;
  void heard(const observation& told) override;
  void idle_though_started(tick from, tick to, std::uint64_t jobs) override;

  /// Since the run's `warmup`.
  std::uint64_t visits(const measure& which) const;
  /// In the model's units, from all that happened before `now`. Empty while it is warming up.
  std::optional<sample_mean> estimate(const measure& which, tick now);

 private:
  struct tally {
    std::variant<series, percentile_series> observed;
    tick from;
    /// The jobs before `from`, and after it.
    std::uint64_t skipped = 0;
    std::uint64_t kept = 0;

    /// Returns whether a job that is done at this time is to be observed.
    bool takes(tick time) noexcept;
    /// For the job that has just been taken.
    void add(tick value);
    void spread(tick begin, tick end, double weight);
  };

  /// Calls `use(quantity, tally)` for each measure that covers such a job.
  template <class Use>
  void for_each_of(std::uint32_t job_class, tick time, Use use);

  const network& net_;
  std::map<const measure*, tally> by_measure_;
};

}  // namespace tryst::sim::detail
