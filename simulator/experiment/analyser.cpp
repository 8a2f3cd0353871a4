#include "experiment/analyser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "random/portable_math.hpp"

namespace tryst::sim::detail {
namespace {

account account_of(quantity what) noexcept {
  if (what == quantity::wait || what == quantity::total_wait) return account::waiting;
  return what == quantity::response || what == quantity::jobs ? account::presence : account::work;
}

/// It rests on the traffic equations, whose last bits differ by machine.
double coarsely(double value) noexcept { return static_cast<float>(std::min(value, 1e30)); }

tick clamped_ticks(const network& net, double time) noexcept {
  return net.time.to_ticks(std::min(coarsely(time), net.time.to_units(last_tick)));
}

}  // namespace

analyser::analyser(const demands& model, const measure& which, std::size_t awaited)
    : net_(model.net), measure_(which), false_alarms_(0.01 / static_cast<double>(awaited)) {
  const std::vector<node_id> nodes = model.bearing_on(which.node);
  scales_ = find_time_scales(model, nodes, net_.options.precision.value_or(1));
  tails_.emplace_back(model, std::span(&which.node, 1));
  tails_.emplace_back(model, nodes);
}

tick analyser::first_observed() const noexcept {
  return std::max(net_.warmup, clamped_ticks(net_, scales_.settling));
}

tick analyser::earliest_interval() const noexcept {
  return clamped_ticks(net_, scales_.shortest_run);
}

/// A run would otherwise stop just when chance had made its variance look small.
double analyser::steadied_variance(const sample_mean& all) {
  constexpr std::size_t reviews = 3;
  if (recent_variances_.size() == reviews) recent_variances_.pop_front();
  recent_variances_.push_back(all.variance * all.weight);
  const double usual = std::accumulate(recent_variances_.begin(), recent_variances_.end(), 0.0) /
                       static_cast<double>(recent_variances_.size());
  return std::max(all.variance, usual / all.weight);
}

/// What the draws that have not come yet may add. `time` is that of all the replications.
double analyser::allowance(const sample_mean& all, double noise, double time) {
  rare_draws::unseen_part unseen;
  for (const rare_draws& each : tails_) {
    const rare_draws::unseen_part own = each.unseen(account_of(measure_.what), time);
    if (own.share > unseen.share) unseen = own;
  }
  heavy_tail_ = unseen.share >= 0.01 ? unseen.at : none;
  const double share = coarsely(std::min(unseen.share, 0.9));
  if (measure_.what != quantity::percentile && !measure_.is_share())
    return all.mean * share / (1 - share);

  // The figure is about the jobs on one side of a line. A long service may put any job on the rarer
  // side, but a change in the flow only scales the number that are there.
  const double below = measure_.is_share() ? all.mean : measure_.share;
  const double rare = std::min(below, 1 - below);
  const double moved = coarsely(unseen.share - unseen.of_flow * (1 - rare));
  if (!measure_.is_share()) return moved * all.slope + all.coarseness;
  // What has never happened in n independent trials may still have a chance of about 3 / n. That
  // doubt fades once it has happened often enough to be measured. A moment is correlated with
  // those both before and after it, so a trial lasts twice as long as the memory.
  const double trials = std::min(all.weight, time / coarsely(2 * scales_.memory));
  const double doubt = 4 * noise < rare ? 4 * noise / rare : 1;
  return moved - doubt * doubt * portable_log(1 - net_.options.confidence) / trials;
}

std::string analyser::judge(const sample_mean& all, double half_width,
                            std::size_t replications) const {
  const run_options& options = net_.options;
  const bool is_tolerable = options.tolerance > 0 && half_width <= options.tolerance;
  if (all.mean == 0 && options.tolerance == 0) return "was 0 throughout, so it needs a 'tolerance'";
  if (!is_tolerable && half_width > options.precision.value_or(1) * all.mean) {
    const std::string reached = all.mean > 0
                                    ? fmt::format("precision of {:.2g}", half_width / all.mean)
                                    : fmt::format("half-width of {:.2g}", half_width);
    if (is_correlated_)
      return fmt::format("had reached a {}, since it changes slowly for a run of this length",
                         reached);
    if (heavy_tail_ == none) return "had reached a " + reached;
    return fmt::format("had reached a {}, since much of it comes from rare, long draws at '{}'",
                       reached, net_.name_of(heavy_tail_));
  }
  // Many short replications must not stand in for long ones.
  const double spread_of_one = std::sqrt(static_cast<double>(replications) * all.variance);
  return is_tolerable || spread_of_one <= 0.05 * all.mean
             ? ""
             : "still varied too much within each replication";
}

analyser::verdict analyser::review(std::span<const sample_mean> parts, tick now) {
  verdict out{{.name = measure_.name, .awaited = true}, {}};
  const bool is_early = now < earliest_interval();
  if (is_early) {
    out.problem =
        fmt::format("needs a run to time {:.3g}, to see {}", scales_.shortest_run, scales_.slowest);
  } else if (parts.empty()) {
    out.problem = fmt::format("was still warming up, or had seen fewer than {} jobs", fewest_jobs);
  }
  if (parts.empty()) return out;
  sample_mean all = combine(parts);
  out.estimate.mean = all.mean;
  out.estimate.warmup_cut = all.cut;
  was_held_by_scale_ = was_held_by_scale_ || is_early;
  if (is_early) return out;

  const double confidence = net_.options.confidence;
  const sample_mean between = spread_between(parts);
  const double steadied = steadied_variance(all);
  // The spectral method is too low if the batches are short for the figure's memory.
  constexpr double most_correlation = 0.35;
  is_correlated_ = all.correlation > most_correlation;
  if (is_correlated_) all.variance = std::max(all.variance, all.worst_variance);
  const bool disagree = exceeds_by_more_than_chance(between, all, false_alarms_);
  all.variance = std::max({all.variance, steadied, pooled_variance(all, between)});
  const double noise =
      std::max(skewed_half_width(all, confidence), disagree ? half_width(between, confidence) : 0);
  const double unseen = allowance(
      all, noise, static_cast<double>(parts.size()) * net_.time.to_units(now - first_observed()));
  if (unseen < noise / 4) heavy_tail_ = none;
  out.estimate.half_width = noise + unseen;
  out.problem = disagree ? "differs more between the replications than each of them varies, so "
                           "something changes more slowly than they are long"
                         : judge(all, noise + unseen, parts.size());
  return out;
}

std::string analyser::doubt_of_one() const {
  if (heavy_tail_ != none)
    return fmt::format("much of it comes from rare, long draws at '{}'", net_.name_of(heavy_tail_));
  if (was_held_by_scale_)
    return fmt::format("it changes so slowly that the run had to see {}", scales_.slowest);
  return scales_.has_unknowns ? "it depends on a node of your own, whose time scales are unknown"
                              : "";
}

std::optional<std::string> warn_of_heavy_tails(const network& net, const result& done) {
  // Below this many events, any tail has draws that are missed, and the intervals are wide anyway.
  constexpr std::uint64_t fewest_events = 20'000;
  constexpr double misleading_share = 0.1;
  const std::uint32_t count = done.options.replications.value_or(1);
  const double time = count * (done.end_time - net.options.warmup);
  if (count < 2 || done.events < fewest_events || !(time > 0)) return std::nullopt;
  std::vector<node_id> nodes(net.size());
  std::iota(nodes.begin(), nodes.end(), 0);
  const rare_draws::unseen_part unseen =
      rare_draws(demands(net), nodes).unseen(account::presence, time);
  if (unseen.share < misleading_share || unseen.at == none) return std::nullopt;
  return fmt::format(
      "in the long run about {:.0f}% of the time that jobs spend comes from draws at '{}' that are "
      "too rare for these replications, so the intervals may be too narrow; 'precision' allows for "
      "that",
      100 * std::min(unseen.share, 1.0), net.name_of(unseen.at));
}

}  // namespace tryst::sim::detail
