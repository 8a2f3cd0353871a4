#include "model/analysis/warnings.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "model/analysis/few_warnings.hpp"
#include "model/analysis/long_run.hpp"
#include "model/analysis/standstill.hpp"
#include "model/keywords.hpp"
#include "model/part_notices.hpp"
#include "model/validation.hpp"
#include "random/distribution.hpp"

namespace tryst::sim::detail {
namespace {

bool rounds_badly(double length, timebase time) {
  return std::abs(time.to_units(time.to_ticks(length)) - length) > 1e-3 * length;
}

bool is_too_fine(const network& net, const duration& length,
                 const std::unordered_map<std::uint64_t, attribute_spread>& attributes) {
  const double mean = net.attributes.mean(length);
  attribute_spread own{distribution_of(length).is_random(), distribution_of(length).least()};
  if (const attribute_reference* const read = attribute_in(length)) {
    const auto given = attributes.find(read->name_hash);
    if (given != attributes.end())
      own = {given->second.is_random, given->second.least * read->scale};
  }
  if (own.is_random) return net.time.to_ticks(mean) < 100;
  return rounds_badly(own.least + length.shift(), net.time) ||
         (mean > 0 && net.time.to_ticks(mean) == 0);
}

/// The first of the node's links for served jobs, and how many it has.
std::pair<const output*, std::size_t> served_outputs(const network& net, node_id id) {
  std::pair<const output*, std::size_t> found{};
  for (const output& each : net.outputs(id)) {
    if (net.model.links[each.link].takes == outcome::served && found.second++ == 0)
      found.first = &each;
  }
  return found;
}

std::string too_fine(const network& net, const std::string& what, double length) {
  return fmt::format(
      "{} of {:g} is too small for the resolution of {:g}, and will be distorted by "
      "rounding; set a smaller 'resolution'",
      what, length, net.options.resolution);
}

/// Collective. By node: all the bits that `bits_of(sender, edge)` gives for the links into it.
template <class Bits>
sparse_array<std::uint32_t> marks_by_links(const network& net, Bits bits_of) {
  sparse_array<std::uint32_t> marks(net.edges.size());
  const auto mark = [&](graph::vertex at, std::uint32_t bits, double /*value*/ = 0) {
    marks[at] |= bits;
  };
  part_notices abroad(net, cluster::fold::greatest);
  for (const node_id id : net.own()) {
    for (const graph::edge& each : net.edges.from(id)) {
      if (const std::uint32_t bits = bits_of(id, each); bits != 0)
        net.edges.is_shared(each.to) ? abroad.post(each.to, bits) : mark(each.to, bits);
    }
  }
  abroad.hand_over(mark);
  for (graph::vertex hub = net.size(); hub < net.edges.size(); ++hub) {
    for (const graph::edge& each : net.edges.from(hub)) mark(each.to, marks[hub]);
  }
  return marks;
}

/// Keys of a server that mean nothing for any job that comes to it.
void warn_of_idle_keys(const network& net, std::vector<std::string>& all) {
  const auto has_such_keys = [](const node_entry& each) {
    return each.facts().blocks || each.facts().needs_station;
  };
  if (std::ranges::none_of(net.model.nodes, has_such_keys)) return;
  constexpr std::uint32_t from_server = 1;
  constexpr std::uint32_t when_idle = 2;
  constexpr std::uint32_t at_any_time = 4;
  const auto comes = marks_by_links(net, [&](node_id from, const graph::edge& each) {
    if (!net.carries_jobs(each)) return 0U;
    if (net.model.nodes[from].route == routing::first_free) return when_idle;
    const bool is_served = net.model.links[each.link].takes == outcome::served;
    return net.facts(from).is_server && is_served ? from_server | at_any_time : at_any_time;
  });
  few_warnings idle(all, net.parts());
  for (const node_id id : net.own()) {
    const rare_figures has = net.rare_figures_of(id);
    if (net.facts(id).blocks && (comes[id] & (from_server | at_any_time)) == at_any_time) {
      idle.add(
          [&] {
            return fmt::format(
                "'when_full: block' has no effect at '{}', since no server sends it jobs directly; "
                "those from other nodes are dropped",
                net.name_of(id));
          },
          id);
    } else if ((has.reneged || has.service_level) && comes[id] == when_idle &&
               net.facts(id).initial_jobs == 0) {
      idle.add(
          [&] {
            return fmt::format(
                "'{}' has no effect at '{}', since its jobs wait at a fork with 'route: "
                "first-free', "
                "and not there",
                has.reneged ? "patience" : "target_wait", net.name_of(id));
          },
          id);
    }
  }
  idle.close();
}

void warn_of_idle_routes(const network& net, std::vector<std::string>& all) {
  few_warnings idle(all, net.parts());
  for (const node_id id : net.own()) {
    const routing route = net.model.nodes[id].route;
    if (route == routing::random || reads_targets(route)) continue;
    const auto served = served_outputs(net, id);
    if (served.second != 1 || served.first->targets == 1) continue;
    idle.add(
        [&] {
          return fmt::format(
              "'route: {}' has no effect at '{}', since {} is one link, to a member chosen at "
              "random; "
              "use 'for' to make a link to each member",
              word_for(route, routing_words), net.name_of(id),
              net.model.target_of(net.model.links[served.first->link]));
        },
        id);
  }
  idle.close();
}

/// Parts that are there for nothing, which most likely means that a link or a key is missing.
void add_loose_ends(const network& net, std::vector<std::string>& all) {
  std::vector<graph::vertex> splits;
  const bool has_sink = std::ranges::any_of(
      net.model.nodes, [](const node_entry& each) { return each.facts().is_sink; });
  for (const node_id id : net.own()) {
    if (net.model.nodes[id].route == routing::all) splits.push_back(id);
  }
  const std::vector<bool> gets_copies = reach_from(net, std::move(splits));
  const std::vector<bool> reached = reached_by_jobs(net);
  const auto releases = marks_by_links(
      net, [&](node_id /*from*/, const graph::edge& each) { return net.releases(each) ? 1U : 0U; });
  few_warnings loose(all, net.parts());
  for (const node_id id : net.own()) {
    if (net.facts(id).joins && !gets_copies[id]) {
      loose.add(
          [&] {
            return fmt::format("'{}' has nothing to join, as no node before it has 'route: all'",
                               net.name_of(id));
          },
          id);
    } else if (net.facts(id).takes_releases && releases[id] == 0) {
      loose.add(
          [&] {
            return fmt::format("no link leads to {0}.release, so '{0}' will pass {1} and no more",
                               net.name_of(id), counted(net.facts(id).servers, "job"));
          },
          id);
    } else if (!net.facts(id).takes_input && net.outputs(id).empty() && net.size() > 1) {
      loose.add(
          [&] {
            return fmt::format("no link leaves '{}', so its jobs go nowhere", net.name_of(id));
          },
          id);
    } else if (has_sink && reached[id] && !net.facts(id).is_sink && !net.facts(id).opaque &&
               served_outputs(net, id).second == 0) {
      loose.add(
          [&] {
            if (!net.outputs(id).empty()) {
              return fmt::format(
                  "no link takes the jobs that '{}' serves, so they end there, and no sink counts "
                  "them",
                  net.name_of(id));
            }
            return fmt::format(
                "no link leaves '{}', so its jobs end there, and no sink counts them",
                net.name_of(id));
          },
          id);
    }
  }
  loose.close();
  bool adds_figures = net.keeps_totals;
  for (node_id id = 0; id < net.size() && !net.options.estimate.empty(); ++id)
    adds_figures = adds_figures || (net.facts(id).opaque && net.rare_figures_of(id).loss);
  if (!net.options.precision && !net.options.replications &&
      ((!net.options.estimate.empty() && !adds_figures) || net.options.tolerance > 0)) {
    all.emplace_back("'estimate' and 'tolerance' have no effect without 'precision'");
  }
}

/// Unix seconds as `times` put decades of idleness into every average.
void warn_of_late_start(const network& net, std::vector<std::string>& all) {
  double first = HUGE_VAL;
  double last = 0;
  for (const node_id id : net.own()) {
    const std::span<const double> times = net.model.nodes[id].base().listed_times();
    if (times.empty() && !net.facts(id).makes_class.empty()) first = 0;
    if (times.empty()) continue;
    first = std::min(first, times.front());
    last = std::max(last, times.back());
  }
  first = least(net.parts(), first);
  last = greatest(net.parts(), last);
  if (first > last || first - net.time.to_units(net.warmup) < std::max(1e6, last - first)) return;
  all.push_back(fmt::format(
      "nothing happens before the first job, at {}, and the figures include that idle time; to "
      "begin at the first job, read the times as a 'log', or set 'warmup'",
      first));
}

}  // namespace

std::vector<std::string> find_warnings(const network& net, const traffic* flows) {
  std::vector<std::string> all = net.model.warnings;
  warn_of_late_start(net, all);
  flows != nullptr ? warn_of_overloads(net, *flows, all) : warn_of_overloads_in_parts(net, all);
  warn_of_standstills(net, all);
  warn_of_idle_routes(net, all);
  warn_of_idle_keys(net, all);

  add_loose_ends(net, all);

  few_warnings roundings(all, net.parts());
  const auto attributes = attribute_spreads(net);
  for (const node_id id : net.own()) {
    if (!net.begins_kind(id)) continue;
    for (const duration* each : net.model.nodes[id].base().durations()) {
      if (!is_too_fine(net, *each, attributes)) continue;
      roundings.add(
          [&] {
            return too_fine(net, fmt::format("at '{}', a duration", net.name_of(id)),
                            net.attributes.mean(*each));
          },
          id);
    }
  }
  for (const link_id id : net.model.links.ids()) {
    const link_entry& link = net.model.links[id];
    if (!rounds_badly(link.delay, net.time)) continue;
    roundings.add(
        [&] {
          return too_fine(net,
                          fmt::format("on {} -> {}, the delay", net.name_of(link.from),
                                      net.model.target_of(link)),
                          link.delay);
        },
        net.size() + id);
  }
  roundings.close();
  return all;
}

}  // namespace tryst::sim::detail
