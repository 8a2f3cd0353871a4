#include "experiment/adhoc/regions.hpp"

#include <fmt/format.h>

#include "experiment/adhoc/consensus.hpp"
#include "model/validation.hpp"
#include "partition/placement.hpp"

namespace tryst::sim::detail {
namespace {

using role = area::role;

std::vector<hop> list_hops(const network& net) {
  std::vector<hop> hops;
  for (link_id id = 0; id < net.model.links.size(); ++id) {
    const link_entry& link = net.model.links[id];
    for (node_id to = link.to; to < link.to + link.targets && net.shares[id] > 0; ++to)
      hops.push_back({id, link.from, to, net.shares[id] / link.targets});
  }
  return hops;
}

/// Each region's stations, cut as a run's processors would be.
std::vector<std::vector<node_id>> cut(const network& net, const traffic& flows,
                                      const adhoc_options& method) {
  constexpr std::uint32_t usual_size = 16;
  std::uint32_t stations = 0;
  std::vector<double> loads(net.size(), 1e-3);
  for (node_id id = 0; id < net.size(); ++id) {
    if (!is_station(net, id)) continue;
    loads[id] = 1;
    ++stations;
  }
  const std::vector<processor_id> owners =
      divide(net, flows, loads,
             method.region_count.value_or(std::clamp(stations / usual_size, 2U, most_processors)));
  std::vector<std::vector<node_id>> cores(most_processors);
  for (node_id id = 0; id < net.size(); ++id) {
    if (is_station(net, id)) cores[owners[id]].push_back(id);
  }
  std::erase_if(cores, [](const auto& each) { return each.empty(); });
  return cores;
}

std::vector<std::vector<node_id>> look_up(const network& net, const std::vector<region>& regions) {
  std::map<std::string, node_id> ids;
  for (node_id id = 0; id < net.size(); ++id) ids[net.name_of(id)] = id;
  std::vector<std::vector<node_id>> cores;
  for (const region& each : regions) {
    std::vector<node_id>& core = cores.emplace_back();
    for (const std::string& name : each.nodes) {
      if (!ids.contains(name))
        refuse_option(net.model, "regions",
                      fmt::format("region {} names '{}', which is no node", cores.size(), name));
      if (is_station(net, ids[name])) core.push_back(ids[name]);
    }
    if (core.empty())
      refuse_option(
          net.model, "regions",
          fmt::format("region {} has no node that is not a source or a sink", cores.size()));
  }
  return cores;
}

void grow_halo(const network& net, const std::vector<hop>& hops, std::uint32_t depth, area& into) {
  for (bool has_grown = true; has_grown && depth > 0; --depth) {
    std::vector<node_id> ring;
    for (const hop& each : hops) {
      const node_id other = into.has(each.from) ? each.to : each.from;
      if (into.has(each.from) != into.has(each.to) && is_station(net, other)) ring.push_back(other);
    }
    for (const node_id id : ring) into.roles[id] = role::halo;
    has_grown = !ring.empty();
  }
}

/// A source needs no estimate, since any region can simulate it exactly.
void add_sources(const network& net, const std::vector<hop>& hops, area& into) {
  for (const hop& each : hops) {
    if (!net.facts(each.from).takes_input)
      into.roles[each.from] = std::max(into.roles[each.from], into.roles[each.to]);
  }
}

void cover(const network& net, std::vector<area>& areas) {
  std::vector<problem> problems;
  for (node_id id = 0; id < net.size(); ++id) {
    const auto reports = [id](const area& each) { return each.roles[id] == role::core; };
    if (net.facts(id).is_sink || std::any_of(areas.begin(), areas.end(), reports)) continue;
    areas[0].roles[id] = role::core;
    if (is_station(net, id))
      problems.push_back(
          {fmt::format("'{}' is in no region; add it to one under 'adhoc'", net.name_of(id)), id});
  }
  if (!problems.empty()) refuse(net.model, problems);
}

}  // namespace

region_map::region_map(const network& net, const traffic& flows, const adhoc_options& method)
    : hops(list_hops(net)) {
  for (const std::vector<node_id>& core :
       method.regions.empty() ? cut(net, flows, method) : look_up(net, method.regions)) {
    const region listed = method.regions.empty() ? region{} : method.regions[areas.size()];
    area& added = areas.emplace_back(
        area{std::vector<role>(net.size()), listed.copies.value_or(method.copies)});
    for (const node_id id : core) added.roles[id] = role::core;
    grow_halo(net, hops, listed.halo.value_or(*method.halo), added);
    add_sources(net, hops, added);
  }
  cover(net, areas);
  for (std::size_t index = 0; index < hops.size(); ++index) {
    const hop& link = hops[index];
    const auto enters = [&](const area& each) { return each.has(link.to) && !each.has(link.from); };
    if (std::none_of(areas.begin(), areas.end(), enters)) continue;
    for (area& each : areas) {
      if (enters(each)) each.inputs.push_back(estimated.size());
      if (each.roles[link.from] == role::core) each.outputs.push_back(estimated.size());
    }
    estimated.push_back(index);
  }
}

std::size_t region_map::reporters_of(node_id id,
                                     std::span<const std::uint32_t> copies) const noexcept {
  std::size_t count = 0;
  for (std::size_t index = 0; index < areas.size(); ++index)
    count += areas[index].roles[id] == role::core ? copies[index] : 0;
  return count;
}

std::optional<std::size_t> region_map::link_short_of_writers(
    std::span<const std::uint32_t> copies) const {
  for (std::size_t index = 0; index < areas.size(); ++index) {
    for (const std::size_t link : areas[index].inputs) {
      if (copies[index] > 0 && reporters_of(hops[estimated[link]].from, copies) < fewest_writers)
        return link;
    }
  }
  return std::nullopt;
}

std::string name_of(const network& net, const hop& link) {
  return net.name_of(link.from) + " -> " + net.name_of(link.to);
}

}  // namespace tryst::sim::detail
