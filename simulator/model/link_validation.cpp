// Links whose keys have no meaning for the nodes at their ends.
#include <fmt/format.h>

#include "base/text.hpp"
#include "model/keywords.hpp"
#include "model/validation.hpp"

namespace tryst::sim::detail {
namespace {

std::string named_with_kind(const network& net, node_id id) {
  return fmt::format("'{}' is a {}", net.name_of(id), net.model.nodes[id].base().name());
}

std::string objection_to_exit(const network& net, const link_entry& link) {
  const profile& facts = net.facts(link.from);
  const std::string_view word = word_for(outcome{link.takes}, outcome_words);
  if (!facts.is_server) {
    return fmt::format("{}, and only a link from a server can take {} jobs",
                       named_with_kind(net, link.from), word);
  }
  const auto [happens, key] = link.takes == outcome::dropped ? std::pair(facts.bounded, "room")
                              : link.takes == outcome::reneged
                                  ? std::pair(facts.reneges, "patience")
                                  : std::pair(facts.baulks, "baulk");
  if (happens) return {};
  return fmt::format("this link takes {} jobs, but '{}' has no '{}', so there would be none", word,
                     net.name_of(link.from), key);
}

std::string objection_to_blocking(const network& net, const link_entry& link, node_id target) {
  const std::string blocks = fmt::format("'{}' blocks jobs from '{}' when it is full",
                                         net.name_of(target), net.name_of(link.from));
  if (link.delay > 0) {
    return blocks +
           ", so the link cannot have a 'delay'; make the journey a server of its own, or part of "
           "the service";
  }
  if (net.facts(link.from).shares_servers)
    return blocks + ", but under 'discipline: shared' a job has no server to keep";
  if (net.model.nodes[link.from].route == routing::all)
    return blocks + ", but under 'route: all' a job would have to wait for several nodes at once";
  return {};
}

std::string objection_to_reading(const network& net, const link_entry& link, node_id target) {
  const routing route = net.model.nodes[link.from].route;
  const std::string reads =
      fmt::format("'{}' has 'route: {}'", net.name_of(link.from), word_for(route, routing_words));
  if (link.delay > 0)
    return reads +
           ", which looks at its targets as they are now, so the link cannot have a 'delay'";
  if (link.releases) return reads + ", which cannot choose a gate's 'release'";
  if (route == routing::first_free && !net.facts(target).is_server)
    return fmt::format("{}, which waits for an idle server, but {}", reads,
                       named_with_kind(net, target));
  if (net.facts(target).opaque) {
    return fmt::format("{}, but '{}' is of a kind of your own, whose jobs cannot be counted", reads,
                       net.name_of(target));
  }
  return {};
}

std::string objection_to_link(const network& net, link_id id) {
  const link_entry& link = net.model.links[id];
  for (const std::string& name : net.model.terms_of(id).only) {
    if (net.class_index(name) != none) continue;
    const std::vector<std::string_view> classes(net.classes.begin(), net.classes.end());
    return fmt::format("this link names the class '{}', which no job has{}", name,
                       suggestion(name, classes));
  }
  if (link.takes != outcome::served) return objection_to_exit(net, link);
  const bool reads = reads_targets(net.model.nodes[link.from].route);
  std::string why;
  for (node_id to = link.to; net.shares[id] > 0 && why.empty() && to < link.to + link.targets;
       ++to) {
    if (reads) why = objection_to_reading(net, link, to);
    if (why.empty() && may_block(net, id, to)) why = objection_to_blocking(net, link, to);
  }
  return why;
}

void check_pins(const network& net, std::span<const node_id> set, std::vector<problem>& problems) {
  node_id pinned = none;
  for (const node_id id : set) {
    const std::uint32_t pin = net.model.nodes[id].processor;
    if (pin == none) continue;
    if (pinned == none) pinned = id;
    if (pin == net.model.nodes[pinned].processor) continue;
    problems.push_back(
        {fmt::format("'{}' and '{}' are coupled, by blocking or by a 'route' that looks at its "
                     "targets, so they cannot be pinned to different processors",
                     net.name_of(pinned), net.name_of(id)),
         id});
    return;
  }
}

}  // namespace

void check_links(const network& net, std::vector<problem>& problems) {
  for (const node_id id : net.own()) {
    const route_table* const table = net.routes.find(id);
    const routing route = net.model.nodes[id].route;
    if (route == routing::first_free && !net.facts(id).is_relay) {
      problems.push_back({named_with_kind(net, id) +
                              ", and only a fork can have 'route: "
                              "first-free'; send its jobs to a fork, where they can wait",
                          id});
    } else if (reads_targets(route) && !net.coupled.has(id)) {
      problems.push_back({fmt::format("'{}' has 'route: {}', but no link to choose",
                                      net.name_of(id), word_for(route, routing_words)),
                          id});
    }
    if (table == nullptr) continue;
    for (const graph::edge& each : net.edges.from(id)) {
      if (std::string why = objection_to_link(net, each.link); !why.empty())
        problems.push_back({std::move(why), none, each.link});
    }
  }
  for (const std::vector<node_id>& set : net.coupled.sets()) check_pins(net, set, problems);
}

}  // namespace tryst::sim::detail
