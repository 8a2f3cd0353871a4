// Sequential stopping. All the replications run to a review in simulated time, and an analyser
// for each figure looks at their estimates before any goes on. So where they stop depends on the
// model and the seed alone, and never on which was quicker. Under MPI the first rank alone sees the
// estimates, and tells the others the time of the next review.
#include <fmt/format.h>

#include <map>

#include "base/stopwatch.hpp"
#include "experiment/analyser.hpp"
#include "experiment/automatic/candidates.hpp"
#include "experiment/pooled_results.hpp"
#include "experiment/replication.hpp"
#include "experiment/replications.hpp"
#include "model/analysis/gates.hpp"

namespace tryst::sim::detail {
namespace {

constexpr std::uint32_t default_replications = 4;

class sequential_run {
 public:
  sequential_run(const plan& planned, const std::vector<measure>& measures,
                 const run_workers& workers, monitor& watcher)
      : plan_(planned),
        options_(planned.net.options),
        measures_(measures),
        workers_(workers),
        watcher_(watcher),
        world_(world_of(watcher)),
        count_(options_.replications.value_or(default_replications)),
        all_(world_.rank == 0 ? count_ : 0),
        last_gains_(all_.size()),
        leaking_gate_(first_leaking_gate(planned.net)) {
    const std::vector<tick> starts = consult_model();
    for (std::uint32_t number = 0; number < count_; ++number) {
      if (workers.is_ours(number))
        ours_.try_emplace(number, planned, measures, starts, watcher, workers.run_ranks(), number);
    }
  }

  result run() {
    const stopwatch taken;
    for (std::optional<tick> next = 1024; next;) {
      tick span = std::min(*next, std::min(plan_.net.until, last_tick) - plan_.net.warmup);
      run_to(plan_.net.warmup + span);
      next = from_first(world_, [&] {
        return survey() && !has_converged() && plan_next(span) ? std::optional(span) : std::nullopt;
      });
      if (next && greatest<bool>(world_, watcher_.stop)) break;
    }
    return conclude(taken.seconds());
  }

 private:
  /// When a replication's rarest figure last got a job.
  struct gain {
    std::uint64_t visits = 0;
    std::uint64_t events = 0;
  };

  /// Returns the time from which each measure is observed.
  std::vector<tick> consult_model() {
    const demands model(plan_.net);
    expected_rate_ = expected_event_rate(plan_.net, model.flows);
    std::vector<tick> starts;
    for (const measure& each : measures_) {
      starts.push_back(analysers_.emplace_back(model, each, measures_.size()).first_observed());
      if (analysers_.back().earliest_interval() > analysers_[slowest_].earliest_interval())
        slowest_ = analysers_.size() - 1;
    }
    return starts;
  }

  void run_to(tick review) {
    reviewed_at_ = review;
    workers_.share_out<progress>(
        count_, unstoppable_, [&](std::size_t index) { return ours_.at(index).advance(review); },
        [&](std::size_t index, progress& told) { all_[index] = std::move(told); });
  }

  /// Returns whether the replications can go on.
  bool survey() {
    live_.clear();
    for (const progress& each : all_) {
      if (!each.error) live_.push_back(&each);
    }
    return !live_.empty() && std::all_of(live_.begin(), live_.end(), [](auto* each) {
      return each->outcome == status::finished;
    });
  }

  /// Figures stop changing at a gridlock, which would otherwise pass for convergence.
  bool has_gridlock() const { return std::ranges::any_of(live_, &progress::has_gridlock); }

  bool has_converged() {
    estimates_.clear();
    short_of_.clear();
    for (std::size_t index = 0; index < measures_.size(); ++index) {
      const auto [found, problem] = analysers_[index].review(latest_estimates(index), reviewed_at_);
      estimates_.push_back(found);
      const bool is_too_early =
          index == slowest_ && reviewed_at_ < analysers_[index].earliest_interval();
      if (!problem.empty() && (short_of_.empty() || is_too_early))
        short_of_ = fmt::format("'{}' {}", measures_[index].name, problem);
    }
    if (watcher_.on_estimates) watcher_.on_estimates(estimates_);
    // One review alone may be narrow by luck.
    successes_ =
        short_of_.empty() && plan_.overloaded == none && !has_gridlock() ? successes_ + 1 : 0;
    return successes_ == 2;
  }

  /// Those of the lost replications too. It is empty if one that is running has none yet.
  std::vector<sample_mean> latest_estimates(std::size_t index) const {
    std::vector<sample_mean> parts;
    for (const progress& each : all_) {
      if (const std::optional<sample_mean>& own = each.latest[index]) {
        parts.push_back(*own);
      } else if (!each.error) {
        return {};
      }
    }
    return parts;
  }

  /// Whether `max_events` is plainly too few for the run that the slowest figure needs.
  bool is_hopeless(std::uint64_t events) const {
    const auto count = static_cast<double>(live_.size());
    const double rate =
        std::min(static_cast<double>(events) / plan_.net.time.to_units(reviewed_at_),
                 count * expected_rate_);
    const tick needed = std::min(analysers_[slowest_].earliest_interval(), plan_.net.until);
    return rate * plan_.net.time.to_units(needed) > 2 * static_cast<double>(options_.max_events);
  }

  /// Whether some figure has had no job for the latter half of a replication, which is a long one.
  bool has_stalled() {
    bool stalled = false;
    for (std::size_t index = 0; index < all_.size(); ++index) {
      const progress& now = all_[index];
      gain& last = last_gains_[index];
      if (now.fewest_visits > last.visits) last = {now.fewest_visits, now.events};
      stalled = stalled ||
                (!now.error && now.events - last.events > std::max(last.events, 10 * fewest_jobs));
    }
    return stalled;
  }

  /// Lengthens the run, or says why it must end.
  bool plan_next(tick& span) {
    std::uint64_t events = 0;
    std::uint64_t fewest = fewest_jobs;
    bool exhausted = true;
    for (const progress* each : live_) {
      events += each->events;
      fewest = std::min(fewest, each->fewest_visits);
      exhausted = exhausted && each->is_exhausted;
    }
    const wide wanted = fewest < fewest_jobs / 4 ? wide{span} * 4 : span + span / 4;
    const wide affordable = wide{span} * options_.max_events / std::max<std::uint64_t>(events, 1);
    const bool has_seen_enough = events >= 10 * fewest_jobs * live_.size();
    const bool at_end = plan_.net.warmup + span >= std::min(plan_.net.until, last_tick);
    const std::string_view limit =
        at_end      ? "the run reached 'until', which may be raised, or be 'inf'"
        : exhausted ? "the model ran out of jobs"
        : affordable <= span + span / 64 ? "the run reached 'max_events', which may be raised"
        : has_seen_enough && is_hopeless(events)
            ? "the run would pass 'max_events', which may be raised"
            : "";
    if (has_gridlock()) {
      why_not_ = "the modelled system came to gridlock, so there is no steady state to estimate";
    } else if (plan_.overloaded != none && (!limit.empty() || has_seen_enough)) {
      why_not_ = fmt::format("'{}' is overloaded, so there is no steady state to estimate",
                             plan_.net.name_of(plan_.overloaded));
    } else if (leaking_gate_ != none && has_stalled()) {
      why_not_ = fmt::format("jobs have stopped coming, and the gate '{}' closes if it loses one",
                             plan_.net.name_of(leaking_gate_));
    } else if (!limit.empty()) {
      why_not_ = fmt::format(
          "{}; {}", limit, short_of_.empty() ? "the precision had been met only once" : short_of_);
    }
    span = static_cast<tick>(std::min({wanted, affordable, wide{last_tick}}));
    return why_not_.empty();
  }

  void warn_of_single_replication(result& out) const {
    for (std::size_t index = 0; index < analysers_.size(); ++index) {
      const std::string doubt = analysers_[index].doubt_of_one();
      if (doubt.empty()) continue;
      out.warnings.push_back(fmt::format(
          "one replication cannot be trusted for '{}': {}; with 4 or more, each checks the others",
          measures_[index].name, doubt));
      return;
    }
  }

  result conclude(double seconds) {
    pooled_results results;
    workers_.share_out<attempt>(
        count_, unstoppable_, [&](std::size_t index) { return ours_.at(index).collect(); },
        [&](std::size_t index, attempt& done) {
          results.add(static_cast<std::uint32_t>(index), std::move(done));
        });
    return finish_on_first_rank(plan_.net, world_,
                                [&] { return with_verdict(results.finish(seconds)); });
  }

  result with_verdict(result out) const {
    out.options.replications = count_;
    std::erase_if(out.estimates, [&](const estimate& each) {
      return std::any_of(estimates_.begin(), estimates_.end(),
                         [&](const estimate& awaited) { return awaited.name == each.name; });
    });
    out.estimates.insert(out.estimates.begin(), estimates_.begin(), estimates_.end());
    out.why_not_converged = why_not_;
    if (count_ == 1) warn_of_single_replication(out);
    if (out.status == status::finished && successes_ < 2) {
      out.status = why_not_.empty() ? status::interrupted : status::not_converged;
    }
    return out;
  }

  const plan& plan_;
  const run_options& options_;
  const std::vector<measure>& measures_;
  const run_workers& workers_;
  monitor& watcher_;
  cluster& world_;
  std::uint32_t count_;
  /// Each replication sees a request to stop by itself, and all must have begun to be collected.
  monitor unstoppable_;
  /// By measure.
  std::vector<analyser> analysers_;
  /// The one that needs the longest run.
  std::size_t slowest_ = 0;
  /// Of one replication's events.
  double expected_rate_ = 0;
  /// By replication, on the first rank.
  std::vector<progress> all_;
  /// Those of this rank's group, by number.
  std::map<std::size_t, replication> ours_;
  std::vector<gain> last_gains_;
  node_id leaking_gate_;
  std::vector<const progress*> live_;
  std::vector<estimate> estimates_;
  std::string short_of_;
  std::string why_not_;
  tick reviewed_at_ = 0;
  int successes_ = 0;
};

}  // namespace

result run_to_precision(const plan& planned, const std::vector<measure>& measures,
                        const run_workers& workers, monitor& watcher) {
  return sequential_run(planned, measures, workers, watcher).run();
}

}  // namespace tryst::sim::detail
