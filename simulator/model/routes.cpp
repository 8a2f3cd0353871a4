#include "model/routes.hpp"

#include <algorithm>
#include <iterator>
#include <map>

#include "model/network.hpp"
#include "model/sharing.hpp"

namespace tryst::sim::detail {

route_table::route_table(const network& net, node_id id) {
  for (std::size_t index = 0; index < outcomes; ++index)
    add_lanes(net, id, static_cast<outcome>(index));
}

void route_table::add_lanes(const network& net, node_id id, outcome how) {
  const auto index = static_cast<std::size_t>(how);
  const auto links = net.edges.from(id);
  std::vector<std::uint32_t> open_to_all;
  std::map<std::uint32_t, std::vector<std::uint32_t>> by_class;
  for (std::uint32_t output = 0; output < links.size(); ++output) {
    if (net.model.links[links[output].link].takes != how) continue;
    takes_[index] = true;
    const std::vector<std::string>& only = net.model.terms_of(links[output].link).only;
    if (only.empty()) open_to_all.push_back(output);
    for (const std::string& name : only) {
      std::vector<std::uint32_t>& own = by_class[net.class_index(name)];
      if (own.empty() || own.back() != output) own.push_back(output);
    }
  }
  const routing route =
      how == outcome::served ? routing{net.model.nodes[id].route} : routing::random;
  if (!open_to_all.empty()) others_[index] = add_lane(net, id, open_to_all, route);
  // Classes that have the same links share a lane, and so a turn.
  std::map<std::vector<std::uint32_t>, std::uint32_t> made;
  for (const auto& [job_class, own] : by_class) {
    const auto [found, is_new] = made.try_emplace(own);
    if (is_new) {
      std::vector<std::uint32_t> open;
      std::merge(own.begin(), own.end(), open_to_all.begin(), open_to_all.end(),
                 std::back_inserter(open));
      found->second = add_lane(net, id, open, route);
    }
    named_[index].find_or_add(job_class, found->second);
  }
}

std::uint32_t route_table::add_lane(const network& net, node_id id,
                                    const std::vector<std::uint32_t>& outputs, routing route) {
  std::vector<graph::edge> links;
  for (const std::uint32_t output : outputs) links.push_back(net.edges.from(id)[output]);
  const sharing found(net.model, links, route);
  lane& added = lanes_.emplace_back(lane{.route = route, .fault = found.fault});
  double sum = 0;
  for (std::size_t place = 0; place < links.size(); ++place) {
    const link_id link = links[place].link;
    const double share = found.fault.empty() ? found.share_of(net.model.links[link]) : 1;
    sum = std::min(sum + share, 1.0);
    if (share == 0) continue;
    added.ways.push_back({outputs[place], net.class_index(net.model.terms_of(link).becomes), share,
                          static_cast<std::uint64_t>(sum * 0x1p63)});
  }
  // Rounding must not leave a draw that no way takes.
  added.ways.back().threshold = std::uint64_t{1} << 63U;
  if (route == routing::alternate && turns_ * added.ways.size() > none) {
    added.fault =
        "alternate for too many classes: the product of their numbers of links must be less than "
        "2^32";
  } else if (route == routing::alternate) {
    added.stride = static_cast<std::uint32_t>(std::exchange(turns_, turns_ * added.ways.size()));
  }
  return static_cast<std::uint32_t>(lanes_.size() - 1);
}

bool route_tables::leads_to_blocking(const network& net, const graph::edge& edge) {
  if (!net.edges.is_hub(edge.to)) return net.facts(edge.to).blocks;
  const auto [found, is_new] = hub_blocks_.try_emplace(edge.to);
  const link_entry& link = net.model.links[edge.link];
  for (node_id id = link.to; is_new && id < link.to + link.targets; ++id)
    found->second = found->second || net.facts(id).blocks;
  return found->second;
}

bool route_tables::add_if_needed(const network& net, node_id id, sparse_array<double>& shares) {
  const auto links = net.edges.from(id);
  const auto is_exit = [&](const graph::edge& each) {
    return net.model.links[each.link].takes != outcome::served;
  };
  const auto blocks = [&](const graph::edge& each) {
    return net.facts(id).is_server && !is_exit(each) && leads_to_blocking(net, each);
  };
  const auto needs_table = [&](const graph::edge& each) {
    return is_exit(each) || !net.model.terms_of(each.link).empty() || blocks(each);
  };
  if (!reads_targets(net.model.nodes[id].route) && std::ranges::none_of(links, needs_table))
    return false;
  if (places_.empty()) places_ = sparse_array<std::uint32_t>(net.size());
  may_be_blocked_.resize(net.size());
  places_[id] = static_cast<std::uint32_t>(tables_.size() + 1);
  for (const lane& each : tables_.emplace_back(net, id).lanes()) {
    for (const way& taken : each.ways) {
      const graph::edge& edge = links[taken.output];
      shares[edge.link] = std::max(shares[edge.link], taken.share);
      if (blocks(edge)) may_be_blocked_[id] = true;
    }
  }
  return true;
}

}  // namespace tryst::sim::detail
