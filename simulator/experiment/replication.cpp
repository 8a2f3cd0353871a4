#include "experiment/replication.hpp"

#include <algorithm>
#include <tryst/sim/custom.hpp>

#include "transport/cluster.hpp"

namespace tryst::sim::detail {

replication::replication(const plan& planned, const std::vector<measure>& measures,
                         std::span<const tick> starts, monitor& watcher, cluster& run_ranks,
                         std::uint32_t number)
    : measures_(measures),
      run_(std::in_place, planned, watcher, run_ranks, number),
      so_far_{std::vector<std::optional<sample_mean>>(measures.size())} {
  for (std::size_t index = 0; const measure& each : measures) {
    node_watch& watch = watches_.try_emplace(each.node, planned.net).first->second;
    watch.add(each, starts[index++]);
    run_->state.observe(each.node, watch);
  }
}

progress replication::advance(tick review) {
  if (!run_ || so_far_.is_exhausted) return so_far_;
  try {
    as_one_group(run_->ranks, [&] { run_to(review); });
  } catch (const std::exception&) {
    so_far_.error = explain_exception();
    run_.reset();
  }
  return so_far_;
}

void replication::run_to(tick review) {
  const tick began = std::max(run_->state.until, run_->net.warmup);
  so_far_.outcome = run_->advance(review);
  so_far_.events = run_->events();
  if (so_far_.outcome != status::finished) return;
  so_far_.has_gridlock = greatest(run_->ranks, run_->state.first_gridlock().time != never);
  so_far_.is_exhausted = run_->is_exhausted();
  estimate(so_far_.is_exhausted ? std::clamp(run_->last_event(), began, review) : review);
  if (so_far_.is_exhausted) so_far_.outcome = run_->advance(run_->net.until);
}

void replication::estimate(tick now) {
  // By measure: its visits, and its estimate.
  using findings = std::map<std::size_t, std::pair<std::uint64_t, std::optional<sample_mean>>>;
  findings own;
  for (std::size_t index = 0; index < measures_.size(); ++index) {
    const measure& each = measures_[index];
    if (run_->rank_of(each.node) != run_->ranks.rank) continue;
    node_watch& watch = watches_.at(each.node);
    own.try_emplace(index, watch.visits(each), watch.estimate(each, now));
  }
  const auto join = [](findings& all, findings more) { all.merge(more); };
  so_far_.fewest_visits = ~std::uint64_t{0};
  for (const auto& [index, found] :
       combine(run_->ranks, std::move(own), join, cluster::audience::first)) {
    so_far_.fewest_visits = std::min(so_far_.fewest_visits, found.first);
    so_far_.latest[index] = found.second;
  }
}

attempt replication::collect() {
  return run_ ? attempt{run_->collect()} : attempt{{}, *so_far_.error};
}

}  // namespace tryst::sim::detail
