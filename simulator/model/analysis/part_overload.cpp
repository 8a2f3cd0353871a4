// The traffic equations of a model in parts, by sweeps over each part's own nodes.
//
// The flows start at 0 and only rise, and a node that is hard to predict is taken to pass nothing
// on. So a load is never too high, wherever the sweeps stop.
#include <fmt/format.h>

#include "model/analysis/few_warnings.hpp"
#include "model/analysis/long_run.hpp"
#include "model/analysis/overload.hpp"
#include "model/part_notices.hpp"

namespace tryst::sim::detail {
namespace {

class part_flows {
 public:
  explicit part_flows(const network& net)
      : net_(net),
        arrivals_(net.edges.size()),
        departures_(net.edges.size()),
        hub_sizes_(net.model.links.hubs().size()),
        abroad_(net, cluster::fold::sum) {
    for (const auto& [group, hub] : net.model.links.hubs()) hub_sizes_[hub] = group.second;
    const std::vector<graph::vertex> order = find_components(net.edges, net.job_edges()).members;
    // Each sweep carries the flows through one more part.
    for (std::uint32_t left = 40 + net.parts().size; left > 0; --left) {
      bool has_moved = false;
      for (const graph::vertex at : order) has_moved = pass_on(at) || has_moved;
      abroad_.hand_over(
          [&](graph::vertex at, std::uint32_t /*topic*/, double rate) { arrivals_[at] += rate; });
      if (!greatest(net.parts(), has_moved)) return;
    }
  }

  double load(node_id id) const {
    return is_simple(id) && !net_.facts(id).bounded ? arrivals_[id] / capacity(id) : 0;
  }

 private:
  bool is_simple(node_id id) const {
    const profile& facts = net_.facts(id);
    return !facts.opaque && !facts.joins && !facts.takes_releases && !facts.needs_station;
  }

  /// The most jobs that it could serve in a unit of time, if all were of its quickest class.
  double capacity(node_id id) const {
    const kind_base& what = net_.model.nodes[id].base();
    if (what.facts().servers == 0 || what.facts().servers == profile::unlimited) return HUGE_VAL;
    double service = what.mean_service({}).value_or(HUGE_VAL);
    for (const std::string_view name : what.named_classes())
      service = std::min(service, what.mean_service(name).value_or(HUGE_VAL));
    return service > 0 ? static_cast<double>(what.facts().servers) / service : HUGE_VAL;
  }

  double outflow(graph::vertex at) const {
    if (net_.edges.is_hub(at)) return arrivals_[at];
    if (net_.routes.find(at) != nullptr) return 0;
    if (!net_.facts(at).takes_input) return outlasts_run(net_, at) ? net_.facts(at).rate : 0;
    if (arrivals_[at] == 0 || !is_simple(at)) return 0;
    // With several service times, what a full server passes on depends on the mix of classes.
    if (!net_.model.nodes[at].base().named_classes().empty()) return 0;
    return std::min(arrivals_[at], capacity(at));
  }

  /// Returns whether the vertex's departures have changed.
  bool pass_on(graph::vertex at) {
    const double change = outflow(at) - departures_[at];
    if (change <= 1e-9 * departures_[at]) return false;
    departures_[at] += change;
    for (const graph::edge& each : net_.edges.from(at)) {
      if (net_.releases(each)) continue;
      const double rate = each.link == none ? change / hub_sizes_[at - net_.size()]
                                            : change * net_.shares[each.link];
      if (net_.edges.is_shared(each.to)) {
        abroad_.post(each.to, 0, rate);
      } else {
        arrivals_[each.to] += rate;
      }
    }
    return true;
  }

  const network& net_;
  sparse_array<double> arrivals_;
  sparse_array<double> departures_;
  std::vector<double> hub_sizes_;
  part_notices abroad_;
};

}  // namespace

void warn_of_overloads_in_parts(const network& net, std::vector<std::string>& warnings) {
  if (net.attributes.are_read()) return;
  const part_flows flows(net);
  few_warnings overloads(warnings, net.parts());
  for (const node_id id : net.own()) {
    const double load = flows.load(id);
    if (load * full_load <= 1) continue;
    overloads.add(
        [&] {
          return fmt::format(
              "'{}' has a load of at least {:.3g}, so its queue has no steady state while jobs "
              "keep coming",
              net.name_of(id), load);
        },
        id);
  }
  overloads.close();
}

}  // namespace tryst::sim::detail
