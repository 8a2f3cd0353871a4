#include <tryst/sim/check.hpp>

#include "model/analysis/gates.hpp"
#include "model/analysis/product_form.hpp"
#include "model/analysis/structure.hpp"
#include "model/analysis/warnings.hpp"
#include "model/validation.hpp"

namespace tryst::sim {
namespace detail {
namespace {

/// Gives a figure that is exact or a bound, and leaves out any other.
void state_figure(std::optional<double> value, flow_doubt how, std::optional<double>& figure,
                  bound& side) {
  if (!value || (how.less() && how.more)) return;
  figure = value;
  side = how.less() ? bound::upper : how.more ? bound::lower : bound::none;
}

std::vector<std::string> names_of(const network& net, std::span<const node_id> nodes) {
  std::vector<std::string> names;
  for (const node_id id : nodes) names.push_back(net.name_of(id));
  return names;
}

/// A route for each way of each lane that some job takes, unless it depends on the targets.
void add_lanes(const job_graph& ways, node_id id, std::vector<route_check>& routes) {
  const network& net = ways.net;
  for (const outcome how :
       {outcome::served, outcome::dropped, outcome::reneged, outcome::baulked}) {
    std::map<const lane*, std::vector<std::string>> users;
    for (auto [at, end] = ways.states_of(id); at < end; ++at)
      users[net.routes.find(id)->find(ways.class_of(at), how)].push_back(
          net.classes[ways.class_of(at)]);
    for (const auto& [open, classes] : users) {
      if (open == nullptr || reads_targets(open->route)) continue;
      for (const way& each : open->ways) {
        routes.push_back({net.name_of(id),
                          net.model.target_of(net.model.links[net.outputs(id)[each.output].link]),
                          each.share, users.size() > 1 ? classes : std::vector<std::string>(),
                          each.becomes != none ? net.classes[each.becomes] : "", how});
      }
    }
  }
}

std::vector<route_check> list_routes(const network& net) {
  const job_graph ways(net);
  std::vector<route_check> routes;
  for (node_id id = 0; id < net.size(); ++id) {
    const auto outputs = net.outputs(id);
    if (outputs.size() == 1 && outputs[0].targets == 1) continue;
    if (net.routes.find(id) != nullptr) {
      add_lanes(ways, id, routes);
      continue;
    }
    for (const output& each : outputs) {
      routes.push_back({net.name_of(id), net.model.target_of(net.model.links[each.link]),
                        net.shares[each.link]});
    }
  }
  return routes;
}

void add_pools(const network& net, const traffic& flows, check_result& out) {
  for (const pool_workload& each : flows.pools()) {
    pool_check& pool =
        out.pools.emplace_back(pool_check{names_of(net, each.from), names_of(net, each.targets)});
    const auto is_closed = [&](node_id id) -> bool { return flows.closed[id]; };
    if (flows.converged && std::ranges::none_of(each.targets, is_closed))
      state_figure(each.work.load, each.work.of_load, pool.load, pool.load_bound);
  }
}

}  // namespace
}  // namespace detail

check_result check(const model& network, const run_options& options) {
  const detail::model_data& data = network.data();
  const detail::network net(data, options);
  const detail::traffic flows(net, detail::effort::thorough);
  const std::vector<bool> reached = detail::reached_by_jobs(net);
  check_result out{.model = data.name,
                   .links = data.links.size(),
                   .groups = detail::groups_of(data),
                   .routes = detail::list_routes(net),
                   .cycles = detail::find_tight_cycles(net),
                   .fork_merge_pairs = detail::find_fork_merge_pairs(net),
                   .warnings = detail::find_warnings(net, &flows)};
  detail::warn_of_leaks(net, flows, out.warnings);
  out.nodes.reserve(net.size());
  for (detail::node_id id = 0; id < net.size(); ++id) {
    node_check& node = out.nodes.emplace_back(node_check{
        .name = net.name_of(id), .kind = data.nodes[id].base().name(), .reachable = reached[id]});
    const double rate = net.facts(id).takes_input ? flows.arrivals[id] : flows.departures[id];
    if (flows.converged && !flows.closed[id] && (rate > 0 || !reached[id])) {
      detail::state_figure(rate, flows.doubt_of_rate(id), node.rate, node.rate_bound);
      detail::state_figure(flows.load(id), flows.workload_of(id).of_load, node.load,
                           node.load_bound);
    }
  }
  detail::add_pools(net, flows, out);
  for (const auto& set : net.coupled.sets()) {
    if (set.size() > 1) out.coupled.push_back(detail::names_of(net, set));
  }
  detail::solve_exactly(net, flows, out);
  return out;
}

}  // namespace tryst::sim
