#include "model/analysis/rare_draws.hpp"

#include <algorithm>
#include <cmath>

namespace tryst::sim::detail {
namespace {

/// The waiting that is caused if a queue grows by `growth` jobs in each unit of time for `length`,
/// and then shrinks again. It is the area of a triangle.
double waiting_from(const demand& queue, double growth, double length) {
  const double peak = std::min(std::max(growth, 0.0) * length, queue.most_jobs);
  // At a load near 1 it is chance that empties a queue, and not the drift.
  const double draining = std::min(peak / queue.drift(), (peak + 1) * peak * queue.mean_service);
  return peak * (length + draining) / 2;
}

}  // namespace

void rare_draws::impacts::add(node_id at, double rate, double impact) {
  constexpr int to_a_doubling = 8;
  if (!(rate > 0 && impact > 0 && std::isfinite(rate * impact))) return;
  int doublings = 0;
  const double rest = std::frexp(impact, &doublings);
  bucket& own = buckets_[doublings * to_a_doubling + static_cast<int>(2 * to_a_doubling * rest)];
  if (rate * impact > own.sum) own.at = at;
  own.rate += rate;
  own.sum += rate * impact;
}

void rare_draws::impacts::count(node_id at, double rate, double impact) {
  add(at, rate, impact);
  if (std::isfinite(rate * impact)) total_ += rate * impact;
}

rare_draws::unseen_part rare_draws::impacts::unseen(double time) const {
  unseen_part found;
  double largest = 0;
  double rate_left = 1 / time;
  for (auto each = buckets_.rbegin(); each != buckets_.rend() && rate_left > 0 && total_ > 0;
       ++each) {
    const bucket& own = each->second;
    const double share = own.sum * std::min(1.0, rate_left / own.rate) / total_;
    if (share > largest) std::tie(largest, found.at) = std::pair(share, own.at);
    found.share += share;
    rate_left -= own.rate;
  }
  return found;
}

rare_draws::rare_draws(const demands& model, std::span<const node_id> nodes) {
  double all_rates = 0;
  std::optional<demand> bottleneck;
  for (const node_id id : nodes) {
    const profile& facts = model.net.facts(id);
    all_rates += facts.rate;
    const std::optional<demand> work = model.at(id);
    if (!work) continue;
    if (!bottleneck || work->drift() < bottleneck->drift()) bottleneck = work;
    add_holdups(id, *work, model.service_at(id), work->rate, facts.shares_servers);
    if (work->failing != nullptr) {
      const failures& failing = *work->failing;
      add_holdups(id, *work, model.outline_of(failing.repair), work->failure_rate, false);
      // A long time between failures matters as much as the failures do.
      const double weight = std::min(model.effect_of_failures(id, *work), 1.0) /
                            (work->failure_rate * failing.after.mean());
      for (const auto& [length, chance] : model.outline_of(failing.after))
        flow_.add(id, work->failure_rate * chance, length * weight);
    }
  }
  add_ways(model, nodes);
  flow_.set_total(1);
  const bool has_queue = bottleneck && std::isfinite(bottleneck->servers);
  for (const node_id id : nodes) {
    if (model.net.facts(id).rate > 0)
      add_source(model, id, all_rates, has_queue ? &*bottleneck : nullptr);
  }
}

/// A service or a repair takes one server away. The queue grows meanwhile if the others cannot
/// keep up.
void rare_draws::add_holdups(node_id id, const demand& work, const outline& lengths, double rate,
                             bool is_shared) {
  const double growth = is_shared ? 0 : work.rate - (work.servers - 1) / work.mean_service;
  for (const auto& [length, chance] : lengths) {
    const double waiting = growth > 0 ? waiting_from(work, growth, length) : 0;
    work_.count(id, rate * chance, length);
    waiting_.count(id, rate * chance, waiting);
    presence_.count(id, rate * chance, length + waiting);
  }
}

/// A long link, or a loop that is hard to leave, is like a long service for those that take it.
void rare_draws::add_ways(const demands& model, std::span<const node_id> nodes) {
  for (const link_id each : model.links_among(nodes)) {
    const link_entry& link = model.net.model.links[each];
    presence_.count(link.from, model.flows.on_link(each), link.delay);
  }
  for (const loop& each : model.loops_among(nodes)) {
    for (const auto& [length, chance] : outline_of_weibull(1, each.stay)) {
      presence_.add(each.first, each.exit_rate * chance, length);
      work_.add(each.first, each.exit_rate * chance, length * each.busy_share);
    }
  }
}

void rare_draws::add_source(const demands& model, node_id id, double all_rates,
                            const demand* bottleneck) {
  const source* const settings = model.net.model.nodes[id].base().as_source();
  if (settings == nullptr) return;
  const double rate = model.net.facts(id).rate;
  // The share of all the jobs that come to the bottleneck.
  const double reaching = bottleneck != nullptr ? bottleneck->rate / all_rates : 0;
  const auto add_draws = [&](const duration& from, double draws, double flow, double growth,
                             double per_unit) {
    for (const auto& [value, chance] : model.outline_of(from)) {
      flow_.add(id, draws * chance, value * flow / all_rates);
      if (bottleneck == nullptr || growth <= 0) continue;
      const double waiting = waiting_from(*bottleneck, growth, value * per_unit);
      waiting_.count(id, draws * chance, waiting);
      presence_.count(id, draws * chance, waiting);
    }
  };
  const double arrivals = rate / (settings->batch_size ? settings->batch_size->mean() : 1);
  if (settings->interarrival) add_draws(*settings->interarrival, arrivals, rate, 0, 0);
  if (settings->batch_size) {
    // A batch is like a burst that is over at once.
    constexpr double instant = 1e-9;
    add_draws(*settings->batch_size, arrivals, 1, reaching / instant, instant);
  }
  if (const auto& bursts = settings->bursts) {
    const double cycles = 1 / (bursts->active.mean() + bursts->idle.mean());
    const double excess = rate * bursts->idle.mean() / bursts->active.mean();
    add_draws(bursts->idle, cycles, rate, 0, 0);
    add_draws(bursts->active, cycles, excess,
              bottleneck != nullptr ? excess * reaching - bottleneck->drift() : 0, 1);
  }
}

rare_draws::unseen_part rare_draws::unseen(account of, double time) const {
  const unseen_part work = work_.unseen(time);
  const unseen_part own = of == account::waiting    ? waiting_.unseen(time)
                          : of == account::presence ? presence_.unseen(time)
                                                    : work;
  const unseen_part served = own.at != none ? own : work;
  const unseen_part flow = flow_.unseen(time);
  return {served.share + flow.share, flow.share > served.share ? flow.at : served.at, flow.share};
}

}  // namespace tryst::sim::detail
