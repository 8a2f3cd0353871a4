// Sequential stopping. All the replications run to a checkpoint in simulated time, and the analyser
// looks at their estimates before any goes on. So where they stop depends on the model and the seed
// alone, and never on which was quicker.
#include <fmt/core.h>

#include <deque>

#include "experiment/farm.hpp"
#include "experiment/pool.hpp"
#include "experiment/replications.hpp"
#include "protocols/simulation.hpp"
#include "protocols/stopwatch.hpp"

namespace tryst::sim::detail {
namespace {

constexpr std::uint32_t default_replications = 4;
/// No estimate rests on fewer of its node's jobs.
constexpr std::uint64_t shortest_run = 10'000;

class replication {
 public:
  replication(const plan& planned, const std::vector<measure>& measures, monitor& watcher,
              std::uint32_t number)
      : latest(measures.size()),
        measures_(measures),
        run_(std::in_place, planned, watcher, number) {
    for (const measure& each : measures) {
      node_watch& watch = watches_.try_emplace(each.node, planned.net).first->second;
      watch.add(each);
      run_->observe(each.node, watch);
    }
  }

  void advance(tick checkpoint) {
    if (!run_) return;
    try {
      outcome = run_->advance(checkpoint);
    } catch (const std::exception& failure) {
      error = failure.what();
      return run_.reset();
    }
    for (std::size_t index = 0; index < measures_.size() && outcome == status::finished; ++index) {
      node_watch& watch = watches_.at(measures_[index].node);
      if (watch.visits(measures_[index]) >= shortest_run)
        latest[index] = watch.estimate(measures_[index], checkpoint);
    }
  }

  /// Null once it is lost.
  simulation* live() noexcept { return run_ ? &*run_ : nullptr; }

  std::uint64_t fewest_visits() const {
    std::uint64_t fewest = ~std::uint64_t{0};
    for (const measure& each : measures_)
      fewest = std::min(fewest, watches_.at(each.node).visits(each));
    return fewest;
  }

  /// By measure. A lost replication's last estimates still count.
  std::vector<std::optional<sample_mean>> latest;
  status outcome = status::finished;
  std::string error;

 private:
  const std::vector<measure>& measures_;
  std::map<node_id, node_watch> watches_;
  std::optional<simulation> run_;
};

class analyser {
 public:
  analyser(const plan& planned, const std::vector<measure>& measures, monitor& watcher)
      : plan_(planned), options_(planned.net.options), measures_(measures), watcher_(watcher) {
    for (std::uint32_t number = 0; number < options_.replications.value_or(default_replications);
         ++number) {
      all_.emplace_back(planned, measures, watcher, number);
    }
  }

  result run() {
    const stopwatch taken;
    tick span = 1024;
    do {
      span = std::min(span, std::min(plan_.net.until, last_tick) - plan_.net.warmup);
      run_to(plan_.net.warmup + span);
    } while (survey() && !has_converged() && plan_next(span));
    return conclude(taken.seconds());
  }

 private:
  void run_to(tick checkpoint) {
    // Each replication sees a request to stop by itself, and all must have begun to be collected.
    monitor unstoppable;
    farm_out(all_.size(), runs_at_once(options_.cores, options_), unstoppable,
             [&](std::size_t index) {
               all_[index].advance(checkpoint);
               return [] {};
             });
  }

  /// Returns whether the replications can go on.
  bool survey() {
    live_.clear();
    for (replication& each : all_) {
      if (each.live() != nullptr) live_.push_back(&each);
    }
    return !live_.empty() && std::all_of(live_.begin(), live_.end(), [](auto* each) {
      return each->outcome == status::finished;
    });
  }

  bool has_converged() {
    estimates_.clear();
    short_of_.clear();
    for (std::size_t index = 0; index < measures_.size(); ++index) {
      const std::string problem = judge(
          index, estimates_.emplace_back(estimate{.name = measures_[index].name, .awaited = true}));
      if (short_of_.empty() && !problem.empty())
        short_of_ = fmt::format("'{}' {}", measures_[index].name, problem);
    }
    if (watcher_.on_estimates) watcher_.on_estimates(estimates_);
    // One checkpoint alone may be narrow by luck.
    successes_ = short_of_.empty() && plan_.overloaded == none ? successes_ + 1 : 0;
    return successes_ == 2;
  }

  /// Fills in the estimate, and says what is still wrong with it.
  std::string judge(std::size_t index, estimate& out) const {
    std::vector<sample_mean> parts;
    for (const replication& each : all_) {
      if (each.latest[index]) parts.push_back(*each.latest[index]);
    }
    if (std::any_of(live_.begin(), live_.end(), [&](auto* each) { return !each->latest[index]; })) {
      return fmt::format("was still warming up, or had seen fewer than {} jobs", shortest_run);
    }
    const sample_mean all = combine(parts);
    out.mean = all.mean;
    out.half_width = half_width(all, options_.confidence);
    out.warmup_cut = all.cut;
    if (options_.tolerance > 0 && *out.half_width <= options_.tolerance) return {};
    if (all.mean == 0) return "was 0 throughout, so it needs a 'tolerance'";
    if (*out.half_width > *options_.precision * all.mean) {
      return fmt::format("had reached a precision of {:.2g}", *out.half_width / all.mean);
    }
    // Many short replications must not stand in for long ones.
    const double spread_of_one = std::sqrt(static_cast<double>(parts.size()) * all.variance);
    return spread_of_one <= 0.05 * all.mean ? "" : "still varied too much within each replication";
  }

  /// Lengthens the run, or says why it must end.
  bool plan_next(tick& span) {
    std::uint64_t events = 0;
    std::uint64_t fewest = shortest_run;
    bool exhausted = true;
    for (replication* each : live_) {
      events += each->live()->events();
      fewest = std::min(fewest, each->fewest_visits());
      exhausted = exhausted && each->live()->is_exhausted();
    }
    const wide wanted = fewest < shortest_run / 4 ? wide{span} * 4 : span + span / 4;
    const wide affordable = wide{span} * options_.max_events / std::max<std::uint64_t>(events, 1);
    const bool at_end = plan_.net.warmup + span >= std::min(plan_.net.until, last_tick);
    const std::string_view limit =
        at_end      ? "the run reached 'until', which may be raised, or be 'inf'"
        : exhausted ? "the model ran out of jobs"
        : affordable <= span + span / 64 ? "the run reached 'max_events', which may be raised"
                                         : "";
    if (plan_.overloaded != none &&
        (!limit.empty() || events >= 10 * shortest_run * live_.size())) {
      why_not_ = fmt::format("'{}' is overloaded, so there is no steady state to estimate",
                             plan_.net.name_of(plan_.overloaded));
    } else if (!limit.empty()) {
      why_not_ = fmt::format(
          "{}; {}", limit, short_of_.empty() ? "the precision had been met only once" : short_of_);
    }
    span = static_cast<tick>(std::min({wanted, affordable, wide{last_tick}}));
    return why_not_.empty() && !watcher_.stop;
  }

  result conclude(double seconds) {
    pool results;
    for (std::uint32_t number = 0; replication & each : all_) {
      each.live() != nullptr ? results.add(each.live()->collect())
                             : results.lose(number, each.error);
      ++number;
    }
    result out = results.finish(seconds);
    out.options.replications = static_cast<std::uint32_t>(all_.size());
    std::erase_if(out.estimates, [&](const estimate& each) {
      return std::any_of(estimates_.begin(), estimates_.end(),
                         [&](const estimate& awaited) { return awaited.name == each.name; });
    });
    out.estimates.insert(out.estimates.begin(), estimates_.begin(), estimates_.end());
    out.why_not_converged = why_not_;
    if (out.status == status::finished && successes_ < 2) {
      out.status = why_not_.empty() ? status::interrupted : status::not_converged;
    }
    return out;
  }

  const plan& plan_;
  const run_options& options_;
  const std::vector<measure>& measures_;
  monitor& watcher_;
  std::deque<replication> all_;
  std::vector<replication*> live_;
  std::vector<estimate> estimates_;
  std::string short_of_;
  std::string why_not_;
  int successes_ = 0;
};

}  // namespace

result run_to_precision(const plan& planned, const std::vector<measure>& measures,
                        monitor& watcher) {
  return analyser(planned, measures, watcher).run();
}

}  // namespace tryst::sim::detail
