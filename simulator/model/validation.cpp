#include "model/validation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <unordered_map>

#include "base/text.hpp"
#include "model/part_notices.hpp"

namespace tryst::sim::detail {
namespace {

void check_ends(const network& net, std::vector<problem>& problems) {
  const model_data& model = net.model;
  for (const graph::vertex at : net.edges.held()) {
    for (const graph::edge& each : net.edges.from(at)) {
      if (!net.edges.is_hub(each.to) && !net.facts(each.to).takes_input) {
        problems.push_back({fmt::format("'{}' is a {}, so no link can lead to it",
                                        net.name_of(each.to), model.nodes[each.to].base().name()),
                            each.link == none ? each.to : none, each.link});
      }
      if (!net.edges.is_hub(at) && net.facts(at).is_sink) {
        problems.push_back({fmt::format("'{}' is a {}, so no link can leave it", net.name_of(at),
                                        model.nodes[at].base().name()),
                            none, each.link});
      }
    }
  }
}

void check_releases(const network& net, std::vector<problem>& problems) {
  for (const link_id id : net.model.links.ids()) {
    const link_entry& link = net.model.links[id];
    for (node_id to = link.to; link.releases && to < link.to + link.targets; ++to) {
      if (net.facts(to).takes_releases) continue;
      problems.push_back({fmt::format("'{}' is a {}, and only a gate has a 'release'",
                                      net.name_of(to), net.model.nodes[to].base().name()),
                          none, id});
    }
  }
}

void check_kinds(const network& net, std::vector<problem>& problems) {
  const std::vector<std::string_view> classes(net.classes.begin(), net.classes.end());
  for (const node_id id : net.own()) {
    if (!net.begins_kind(id)) continue;
    const kind_base& what = net.model.nodes[id].base();
    const auto note = [&](const std::string& text) {
      problems.push_back({fmt::format("'{}' {}", net.name_of(id), text), id});
    };
    if (const std::string objection = what.objection(net.time); !objection.empty()) note(objection);
    for (const duration* each : what.durations()) {
      if (net.time.to_ticks(each->mean()) > last_tick) {
        problems.push_back({too_long("duration", each->mean(), net.time), id});
      }
    }
    for (const std::string_view name : unknown_classes(net, what)) {
      note(
          fmt::format("names the class '{}', which no job has{}", name, suggestion(name, classes)));
    }
  }
}

void check_classes_are_served(const network& net, std::vector<problem>& problems) {
  std::vector<node_id> selective;
  for (const node_id id : net.own()) {
    // A misspelt class has been reported, and is most likely the one that is not served.
    const kind_base& what = net.model.nodes[id].base();
    if (!what.mean_service({}) && unknown_classes(net, what).empty()) selective.push_back(id);
  }
  if (!greatest(net.parts(), !selective.empty())) return;
  for (const std::string& name : net.classes) {
    const auto refuses = [&](node_id id) { return !net.model.nodes[id].base().mean_service(name); };
    if (!greatest(net.parts(), std::ranges::any_of(selective, refuses))) continue;
    const std::vector<bool> reached = reached_by_jobs(net, name);
    for (const node_id id : selective) {
      if (reached[id] && refuses(id)) problems.push_back(not_served(net, id, name));
    }
  }
}

/// The vertices from which a job, and every copy of it, can leave the network.
std::vector<bool> can_leave(const network& net) {
  std::vector<std::uint32_t> wanting(net.edges.size(), 1);
  std::vector<graph::vertex> ready;
  for (node_id id = 0; id < net.size(); ++id) {
    const auto outputs = net.outputs(id);
    if (outputs.empty() || net.facts(id).opaque) {
      wanting[id] = 0;
      ready.push_back(id);
    } else if (net.model.nodes[id].route == routing::all) {
      wanting[id] = static_cast<std::uint32_t>(std::count_if(
          outputs.begin(), outputs.end(), [](const output& each) { return each.carries_jobs; }));
    }
  }
  for (link_id id = 0; id < net.model.links.size(); ++id) {
    const link_entry& link = net.model.links[id];
    if (link.releases && net.shares[id] > 0 && wanting[link.from] > 0 && --wanting[link.from] == 0)
      ready.push_back(link.from);
  }
  const graph backwards = net.edges.reversed();
  std::vector<bool> leaves(net.edges.size());
  while (!ready.empty()) {
    const graph::vertex at = ready.back();
    ready.pop_back();
    leaves[at] = true;
    for (const graph::edge& each : backwards.from(at)) {
      if (net.carries_jobs(each) && !net.releases(each) && wanting[each.to] > 0 &&
          --wanting[each.to] == 0) {
        ready.push_back(each.to);
      }
    }
  }
  return leaves;
}

void check_it_ends(const network& net, std::vector<problem>& problems) {
  constexpr std::string_view cure =
      "so the run would never end; set 'until' under 'run', or pass --until";
  for (node_id id = 0; id < net.size(); ++id) {
    if (!net.facts(id).endless) continue;
    if (net.edges.holds(id))
      problems.push_back({fmt::format("'{}' never stops, {}", net.name_of(id), cure), id});
    return;
  }
  if (net.model.part) throw needs_whole_model("it has no 'until', so it must be shown to end");
  if (net.flow) return check_classes_leave(net, problems);
  const std::vector<bool> leaves = can_leave(net);
  const std::vector<bool> reached = reached_by_jobs(net);
  for (node_id id = 0; id < net.size(); ++id) {
    if (!reached[id] || leaves[id]) continue;
    const auto trapped = [&](const graph::edge& each) {
      return net.carries_jobs(each) && !net.releases(each) && !leaves[each.to];
    };
    problems.push_back(
        {fmt::format("jobs circle for ever round {}, {}", describe_cycle(net, id, trapped), cure),
         id});
    return;
  }
}

/// The problems that are worth a line. One mistake in a group or a loop is a problem in each
/// member.
std::vector<problem> worth_listing(const model_data& model, const std::vector<problem>& problems) {
  constexpr std::size_t most_for_a_place = 3;
  constexpr std::size_t most_listed = 50;
  std::unordered_map<std::string, std::size_t> at_place;
  std::vector<problem> listed;
  for (const problem& each : problems) {
    if (listed.size() == most_listed) break;
    if (!model.locate ||
        ++at_place[model.locate({{}, each.node, each.link, each.option})] <= most_for_a_place) {
      listed.push_back(each);
    }
  }
  return listed;
}

[[noreturn]] void refuse_listed(const model_data& model, const std::vector<problem>& listed,
                                std::size_t count) {
  std::string text;
  for (const problem& each : listed)
    text +=
        (&each == listed.data() ? "" : "\n") + (model.locate ? model.locate(each) : each.message);
  if (listed.size() < count) text += fmt::format("\nand {} more", count - listed.size());
  throw model_error(text);
}

}  // namespace

void validate(const network& net, std::vector<problem>& problems) {
  if (net.size() == 0) problems.push_back({"the model has no nodes"});
  check_ends(net, problems);
  check_releases(net, problems);
  check_kinds(net, problems);
  check_links(net, problems);
  net.flow ? check_flow(net, problems) : check_classes_are_served(net, problems);
  if (!net.options.until && !net.options.precision) check_it_ends(net, problems);
}

std::set<std::string_view> unknown_classes(const network& net, const kind_base& what) {
  std::set<std::string_view> unknown;
  for (const std::string_view name : what.named_classes()) {
    if (net.class_index(name) == none) unknown.insert(name);
  }
  return unknown;
}

problem not_served(const network& net, node_id id, std::string_view job_class) {
  return {fmt::format("jobs of class '{}' reach '{}', which has no service time for them; "
                      "add the class to 'service_by_class', or give a 'service'",
                      job_class, net.name_of(id)),
          id};
}

void refuse(const model_data& model, const std::vector<problem>& problems) {
  refuse_listed(model, worth_listing(model, problems), problems.size());
}

void refuse_if_any(const network& net, const std::vector<problem>& problems) {
  const std::size_t count = total(net.parts(), problems.size());
  if (count == 0) return;
  const auto join = [&](std::vector<problem>& some, const std::vector<problem>& more) {
    some.insert(some.end(), more.begin(), more.end());
    some = worth_listing(net.model, some);
  };
  refuse_listed(net.model, combine(net.parts(), worth_listing(net.model, problems), join), count);
}

void refuse_option(const model_data& model, std::string key, std::string message) {
  refuse(model, {{std::move(message), none, none, std::move(key)}});
}

std::vector<bool> reached_by_jobs(const network& net, std::string_view job_class) {
  if (net.flow) {
    const std::uint32_t wanted = net.class_index(job_class);
    std::vector<bool> reached(net.edges.size());
    for (const class_flow::state& each : net.flow->states) {
      if (job_class.empty() || each.job_class == wanted) reached[each.at] = true;
    }
    return reached;
  }
  std::vector<graph::vertex> makers;
  for (const node_id id : net.own()) {
    bool makes = job_class.empty() && net.facts(id).opaque;
    net.model.nodes[id].base().for_each_class_made([&](const class_count& some) {
      makes = makes || job_class.empty() || some.name == job_class;
    });
    if (makes) makers.push_back(id);
  }
  return reach_from(net, std::move(makers));
}

std::string describe_cycle(const network& net, graph::vertex start, const edge_filter& usable) {
  std::vector<graph::vertex> path;
  std::unordered_set<graph::vertex> met;
  graph::vertex at = start;
  for (; met.insert(at).second;) {
    path.push_back(at);
    at = std::find_if(net.edges.from(at).begin(), net.edges.from(at).end(), usable)->to;
  }
  path.erase(path.begin(), std::find(path.begin(), path.end(), at));
  return name_cycle(net, std::move(path));
}

std::string name_cycle(const network& net, std::vector<graph::vertex> path) {
  std::erase_if(path, [&](graph::vertex each) { return net.edges.is_hub(each); });
  constexpr std::size_t most_named = 8;
  std::string text;
  for (const graph::vertex each : std::span(path).first(std::min(path.size(), most_named))) {
    text += net.name_of(each) + " -> ";
  }
  return text + (path.size() > most_named ? "... -> " : "") + net.name_of(path.front());
}

std::string too_long(std::string_view key, double length, timebase time) {
  return fmt::format(
      "the {} {:g} overflows the clock, which ends at {:.3g}; use a larger 'resolution'",
      key == "duration" ? std::string(key) : fmt::format("'{}' of", key), length,
      time.to_units(last_tick));
}

}  // namespace tryst::sim::detail
