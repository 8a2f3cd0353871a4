#include "experiment/adhoc/region_model.hpp"

namespace tryst::sim::detail {
namespace {

node_id add_node(model_data& into, std::string name, const kind_base& what,
                 routing route = routing::random) {
  const auto id = static_cast<node_id>(into.nodes.size());
  into.groups.push_back({std::move(name), id, 1, false});
  into.nodes.add_each(1, {&what, none, id & 0xffffffU, route});
  return id;
}

/// The shape of gamma gaps with a flow's variance.
double shape_of(const flow& gaps) noexcept {
  return gaps.variance() > 1e-6 * gaps.m1 * gaps.m1 ? fit_gamma(gaps).shape : HUGE_VAL;
}

/// The jobs of a period, over the time that their gaps cover. A steady flow at that rate would
/// bring within a job or two of the same number in the period. If it is far out, the flow began or
/// ended there, and only the plain average conserves its jobs.
double rate_of(const passings& seen, double period) noexcept {
  constexpr double far_out = 10;
  const double by_gaps = seen.sum > 0 ? seen.count / seen.sum : 0;
  return std::abs(by_gaps * period - seen.count) > far_out ? seen.count / period : by_gaps;
}

run_options options_of_region(const network& whole, adhoc_mode mode) {
  const run_options& asked = whole.options;
  const bool is_online = mode == adhoc_mode::online;
  return {.until = is_online ? whole.time.to_units(last_tick / 2) : asked.until,
          .warmup = asked.warmup,
          .interval = is_online ? std::nullopt : asked.interval,
          .seed = asked.seed,
          .resolution = asked.resolution,
          .protocol = "sequential",
          .max_jobs = asked.max_jobs};
}

}  // namespace

region_model::region_model(const network& whole, const region_map& regions, const area& own,
                           double first_rate, adhoc_mode mode)
    : ids(whole.size(), none) {
  for (node_id id = 0; id < whole.size(); ++id) {
    const node_entry& entry = whole.model.nodes[id];
    if (own.has(id)) ids[id] = add_node(nodes, whole.name_of(id), entry.base(), entry.route);
    if (own.roles[id] == area::role::core && is_station(whole, id)) reported.push_back(id);
  }
  // The other kinds are kept alive by the whole model.
  nodes.kinds = {tap_kind(), feed_kind(first_rate, whole.classes[0]),
                 sensor_kind(whole.classes[0])};
  const kind_base& tap = nodes.kinds[0].base();
  const kind_base& feed = nodes.kinds[1].base();
  const node_id outside = add_node(nodes, "outside the region", tap);
  const std::vector<node_id> senders = mode == adhoc_mode::online ? add_sensors(whole) : ids;
  const auto is_next = [&](const std::vector<std::size_t>& wanted, std::size_t found,
                           std::size_t index) {
    return found < wanted.size() && regions.estimated[wanted[found]] == index;
  };
  for (std::size_t index = 0; index < regions.hops.size(); ++index) {
    const hop& each = regions.hops[index];
    const link_entry& written = whole.model.links[each.link];
    const auto link = [&](node_id from, node_id to, double share, bool is_last) {
      nodes.links.add(
          link_entry{from, to, 1, link_entry::share_as::weight, is_last && written.releases, false,
                     outcome::served, 0, share, is_last ? written.delay : 0},
          true);
    };
    // Two links may join the same nodes, and a name chooses a node's random numbers.
    const auto name = [&] {
      return name_of(whole, each) + ", link " + std::to_string(each.link + 1);
    };
    const double share = whole.model.nodes[each.from].route == routing::random ? each.share : 1;
    if (is_next(own.inputs, feeds.size(), index)) {
      link(feeds.emplace_back(add_node(nodes, name(), feed)), ids[each.to], 1, true);
    } else if (is_next(own.outputs, taps.size(), index)) {
      link(senders[each.from], taps.emplace_back(add_node(nodes, name(), tap)), share, false);
      if (own.has(each.to)) link(taps.back(), ids[each.to], 1, true);
    } else if (own.has(each.from)) {
      link(senders[each.from], own.has(each.to) ? ids[each.to] : outside, share, own.has(each.to));
    }
  }
  planned.emplace(nodes, options_of_region(whole, mode));
}

std::vector<node_id> region_model::add_sensors(const network& whole) {
  std::vector<node_id> senders = ids;
  for (node_id id = 0; id < whole.size(); ++id) {
    if (ids[id] == none || whole.facts(id).takes_input) continue;
    senders[id] = add_node(nodes, whole.name_of(id) + ", as measured", nodes.kinds[2].base(),
                           whole.model.nodes[id].route);
    node_entry drawing = nodes.nodes[ids[id]];
    drawing.route = routing::random;
    nodes.nodes.set(ids[id], drawing);
    sensors.push_back({id, senders[id]});
    nodes.links.add(link_entry{ids[id], senders[id], 1, link_entry::share_as::weight, false, false,
                               outcome::served, 0, 1, 0},
                    true);
  }
  return senders;
}

region_copy::region_copy(const region_model& shared, const cadence& rules, tick period,
                         bool is_markovian, std::uint32_t stream)
    : shared_(shared),
      rules_(rules),
      period_(period),
      is_markovian_(is_markovian),
      run_(*shared.planned, unwatched_, alone(), stream),
      states_(rules.depth()),
      seen_(rules.depth(), std::vector<passings>(shared.taps.size())) {
  // A feed must exist before it can be set.
  run_.advance(1);
}

void region_copy::simulate(std::size_t period, std::span<const flow> inputs) {
  for (std::size_t index = 0; index < inputs.size(); ++index) {
    const flow& each = inputs[index];
    dynamic_cast<feed_node&>(*run_.state.find(shared_.feeds[index]))
        .set(run_.state.until, rules_.is_iterative ? each.m1 : 1 / each.m1,
             rules_.is_iterative || is_markovian_ ? 1 : shape_of(each));
  }
  run_.advance(std::min(static_cast<tick>(period + 1) * period_, run_.net.until));
  for (std::size_t index = 0; index < shared_.taps.size(); ++index)
    seen_[period % seen_.size()][index] =
        dynamic_cast<tap_node&>(*run_.state.find(shared_.taps[index])).take();
  last_period_ = period;
}

flow region_copy::observe(std::size_t output) const {
  passings all;
  for (std::size_t period = last_period_ + 1 - rules_.window; period <= last_period_; ++period)
    all.add(seen_[period % seen_.size()][output]);
  if (rules_.is_iterative) {
    const tick began = static_cast<tick>(last_period_) * period_;
    return {0, rate_of(all, run_.net.time.to_units(run_.state.until - began)), 0};
  }
  if (all.count >= 2 && all.sum > 0)
    return {all.count, all.sum / all.count, all.squares / all.count};
  // Too few for a variance. Looking further back gives a mean that grows while the link is silent.
  const auto& tap = dynamic_cast<const tap_node&>(*run_.state.find(shared_.taps[output]));
  const double mean = run_.net.time.to_units(run_.state.until - tap.latest().back()) / 3;
  return {2, mean, 2 * mean * mean};
}

}  // namespace tryst::sim::detail
