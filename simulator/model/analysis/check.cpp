#include <tryst/sim/check.hpp>

#include "model/analysis/gates.hpp"
#include "model/analysis/product_form.hpp"
#include "model/analysis/structure.hpp"
#include "model/analysis/warnings.hpp"
#include "model/validation.hpp"

namespace tryst::sim {

check_result check(const model& network, const run_options& options) {
  const detail::model_data& data = network.data();
  const detail::network net(data, options);
  const detail::traffic flows(net, detail::effort::thorough);
  const std::vector<bool> reached = detail::reached_by_jobs(net);
  check_result out{.model = data.name,
                   .links = data.links.size(),
                   .groups = detail::groups_of(data),
                   .cycles = detail::find_tight_cycles(net),
                   .fork_merge_pairs = detail::find_fork_merge_pairs(net),
                   .warnings = detail::find_warnings(net, flows)};
  detail::warn_of_leaks(net, flows, out.warnings);
  out.nodes.reserve(net.size());
  for (detail::node_id id = 0; id < net.size(); ++id) {
    node_check& node = out.nodes.emplace_back(node_check{
        .name = net.name_of(id), .kind = data.nodes[id].base().name(), .reachable = reached[id]});
    const double rate = net.facts(id).takes_input ? flows.arrivals[id] : flows.departures[id];
    if (flows.converged && !flows.closed[id] && (rate > 0 || !reached[id])) {
      node.rate = rate;
      node.load = flows.load(id);
    }
    const auto outputs = net.outputs(id);
    for (const detail::output& each : outputs) {
      if (outputs.size() == 1 && each.targets == 1) continue;
      out.routes.push_back(
          {node.name, data.target_of(data.links[each.link]), net.shares[each.link]});
    }
  }
  detail::solve_exactly(net, flows, out);
  return out;
}

}  // namespace tryst::sim
