// What can be wrong with where the jobs of a class go.
#include <fmt/format.h>

#include "base/text.hpp"
#include "model/keywords.hpp"
#include "model/part_notices.hpp"
#include "model/validation.hpp"

namespace tryst::sim::detail {
namespace {

bool names_unknown_class(const network& net, node_id id) {
  return std::ranges::any_of(net.edges.from(id), [&](const graph::edge& each) {
    return std::ranges::any_of(net.model.terms_of(each.link).only, [&](const std::string& name) {
      return net.class_index(name) == none;
    });
  });
}

void check_routes(const network& net, class_flow::state here, std::set<const lane*>& reported,
                  std::vector<problem>& problems) {
  const route_table* const table = net.routes.find(here.at);
  if (table == nullptr) return;
  const std::string& name = net.classes[here.job_class];
  // A node of a user's kind may keep such jobs. A misspelt class has been reported.
  if (table->takes(outcome::served) && table->find(here.job_class) == nullptr &&
      !net.facts(here.at).opaque && !names_unknown_class(net, here.at)) {
    problems.push_back({fmt::format("jobs of class '{}' reach '{}', and none of its links is open "
                                    "to them; add one, to a sink if need be",
                                    name, net.name_of(here.at)),
                        here.at});
  }
  for (const outcome how :
       {outcome::served, outcome::dropped, outcome::reneged, outcome::baulked}) {
    const lane* const open = table->find(here.job_class, how);
    if (open == nullptr || open->fault.empty() || !reported.insert(open).second) continue;
    const std::string jobs =
        (how != outcome::served ? std::string(word_for(how, outcome_words)) + " jobs" : "jobs") +
        (net.classes.size() > 1 ? " of class '" + name + "'" : "");
    problems.push_back({fmt::format("the links out of '{}' that take {} {}", net.name_of(here.at),
                                    jobs, open->fault),
                        none, net.edges.from(here.at)[open->ways.back().output].link});
  }
}

/// The attributes that a job in this state needs.
std::vector<const attribute_reference*> attributes_read(const network& net,
                                                        class_flow::state here) {
  std::vector<const attribute_reference*> read;
  const server* const settings =
      net.edges.is_hub(here.at) ? nullptr : net.model.nodes[here.at].base().as_server();
  if (settings == nullptr) return read;
  const auto add = [&](const std::optional<duration>& usual, const auto& by_class) {
    const duration* const length = duration_for(net.classes[here.job_class], usual, by_class);
    if (length != nullptr && attribute_in(*length) != nullptr)
      read.push_back(attribute_in(*length));
  };
  add(settings->service, settings->service_by_class);
  add(settings->patience, settings->patience_by_class);
  return read;
}

/// Collective. By state: a node whose jobs come there without the attribute, or `none`.
std::vector<node_id> find_lacking(const network& net, const attribute_reference& wanted) {
  const class_flow& flow = *net.flow;
  std::vector<node_id> makers(flow.states.size(), none);
  std::vector<std::uint32_t> next;
  const auto reach = [&](std::uint32_t state, node_id maker) {
    if (state == none || makers[state] != none) return;
    makers[state] = maker;
    next.push_back(state);
  };
  for (const class_flow::entry& each : flow.entries) {
    const node_id maker = flow.states[each.state].at;
    if (each.jobs > 0 && find_attribute(net.model.nodes[maker].base(), wanted) == nullptr)
      reach(each.state, maker);
  }
  part_notices abroad(net, cluster::fold::least);
  const auto land = [&](graph::vertex at, std::uint32_t job_class, double maker) {
    reach(flow.landings.at({at, job_class}), static_cast<node_id>(maker));
  };
  do {
    while (!next.empty()) {
      const std::uint32_t state = next.back();
      next.pop_back();
      for (const class_flow::hop& each : flow.from(state)) reach(each.to, makers[state]);
      const auto from = &class_flow::crossing::from;
      for (auto each = std::ranges::lower_bound(flow.crossings, state, {}, from);
           each != flow.crossings.end() && each->from == state; ++each) {
        abroad.post(each->to.at, each->to.job_class, makers[state]);
      }
    }
  } while (abroad.hand_over(land));
  return makers;
}

/// Collective. The same for each attribute that a duration is taken from, by its name.
std::map<std::string_view, std::vector<node_id>> find_all_lacking(const network& net) {
  std::map<std::string_view, std::vector<node_id>> lacking;
  for (const kind_base* previous = nullptr; const node_entry& each : net.model.nodes) {
    if (std::exchange(previous, &each.base()) == &each.base()) continue;
    for (const duration* length : each.base().durations()) {
      const attribute_reference* const wanted = attribute_in(*length);
      if (wanted != nullptr && !lacking.contains(wanted->name))
        lacking[wanted->name] = find_lacking(net, *wanted);
    }
  }
  return lacking;
}

void check_attributes(const network& net, std::vector<problem>& problems) {
  const std::vector<std::string_view> names = net.attributes.names();
  const std::map<std::string_view, std::vector<node_id>> lacking = find_all_lacking(net);
  std::set<std::pair<node_id, std::string_view>> reported;
  for (std::uint32_t index = 0; const class_flow::state& here : net.flow->states) {
    for (const attribute_reference* wanted : attributes_read(net, here)) {
      const std::vector<node_id>& makers = lacking.at(wanted->name);
      if (makers[index] == none || !reported.emplace(here.at, wanted->name).second) continue;
      const std::string needs =
          fmt::format("'{}' needs the attribute '{}'", net.name_of(here.at), wanted->name);
      problems.push_back({std::binary_search(names.begin(), names.end(), wanted->name)
                              ? fmt::format("{}, which the jobs that begin at '{}' lack", needs,
                                            net.name_of(makers[index]))
                              : fmt::format("{}, which no source gives its jobs{}", needs,
                                            names.empty() ? "" : suggestion(wanted->name, names)),
                          here.at});
    }
    ++index;
  }
}

/// Finds the states from which a job, and every copy of it, can leave the network.
class ways_out {
 public:
  explicit ways_out(const network& net)
      : net_(net),
        flow_(*net.flow),
        needs_(flow_.states.size()),
        is_chosen_by_state_(net.edges.size() - net.size()) {
    for (node_id id = 0; id < net.size(); ++id) {
      for (const graph::edge& each : net.edges.from(id)) {
        if (net.edges.is_hub(each.to) && reads_targets(net.model.nodes[id].route))
          is_chosen_by_state_[each.to - net.size()] = true;
      }
    }
    std::vector<std::pair<graph::vertex, graph::edge>> backwards;
    std::vector<std::uint32_t> ready;
    for (std::uint32_t state = 0; state < needs_.size(); ++state) {
      for (const class_flow::hop& each : flow_.from(state)) {
        if (each.to != none) backwards.push_back({each.to, {state, each.link}});
      }
      if ((needs_[state] = needs_of(state)).are_met()) ready.push_back(state);
    }
    const graph before(static_cast<graph::vertex>(needs_.size()), backwards);
    while (!ready.empty()) {
      const std::uint32_t state = ready.back();
      ready.pop_back();
      for (const graph::edge& each : before.from(state)) {
        needs& own = needs_[each.to];
        if (own.are_met()) continue;
        own.required -= static_cast<std::uint32_t>(is_required(each.to, each.link));
        own.has_one = own.has_one || !is_exit(each.link);
        if (own.are_met()) ready.push_back(each.to);
      }
    }
  }

  bool is_trap(std::uint32_t state) const noexcept {
    return state != none && !needs_[state].are_met();
  }

  /// A cycle that a job in a trap may go round for ever.
  std::vector<graph::vertex> cycle_from(std::uint32_t state) const {
    std::vector<graph::vertex> path;
    std::unordered_map<std::uint32_t, std::ptrdiff_t> met;
    while (met.try_emplace(state, std::ssize(path)).second) {
      path.push_back(flow_.states[state].at);
      state = std::ranges::find_if(flow_.from(state), [&](const class_flow::hop& each) {
                return is_trap(each.to) && (!is_exit(each.link) || is_required(state, each.link));
              })->to;
    }
    return {path.begin() + met.at(state), path.end()};
  }

 private:
  struct needs {
    /// The hops that must all lead out, and are not yet known to.
    std::uint32_t required = 0;
    /// A served job has some way out.
    bool has_one = false;

    bool are_met() const noexcept { return required == 0 && has_one; }
  };

  bool is_exit(link_id link) const noexcept {
    return link != none && net_.model.links[link].takes != outcome::served;
  }

  /// Jobs that are turned away must have a way out of their own only if all may be. A route that
  /// looks at its targets may choose the same one every time.
  bool is_required(std::uint32_t state, link_id link) const noexcept {
    if (link == none) return is_chosen_by_state_[flow_.states[state].at - net_.size()];
    const node_id id = flow_.states[state].at;
    if (is_exit(link)) return net_.facts(id).may_close || net_.routes.may_be_blocked(id);
    const routing route = net_.model.nodes[id].route;
    return route == routing::all || reads_targets(route);
  }

  needs needs_of(std::uint32_t state) const {
    const graph::vertex at = flow_.states[state].at;
    if (!net_.edges.is_hub(at) && net_.facts(at).opaque) return {0, true};
    needs own;
    bool goes_on = false;
    for (const class_flow::hop& each : flow_.from(state)) {
      own.required += static_cast<std::uint32_t>(each.to != none && is_required(state, each.link));
      if (is_exit(each.link)) continue;
      goes_on = true;
      own.has_one = own.has_one || each.to == none;
    }
    own.has_one = own.has_one || !goes_on;
    return own;
  }

  const network& net_;
  const class_flow& flow_;
  std::vector<needs> needs_;
  /// By hub.
  std::vector<bool> is_chosen_by_state_;
};

}  // namespace

void check_flow(const network& net, std::vector<problem>& problems) {
  std::set<const lane*> reported;
  for (const class_flow::state& here : net.flow->states) {
    if (net.edges.is_hub(here.at)) continue;
    const kind_base& what = net.model.nodes[here.at].base();
    // A misspelt class has been reported, and is most likely the one that is not served.
    if (!what.mean_service(net.classes[here.job_class]) && unknown_classes(net, what).empty())
      problems.push_back(not_served(net, here.at, net.classes[here.job_class]));
    check_routes(net, here, reported, problems);
  }
  if (net.attributes.are_read()) check_attributes(net, problems);
}

void check_classes_leave(const network& net, std::vector<problem>& problems) {
  const ways_out found(net);
  for (std::uint32_t state = 0; state < net.flow->states.size(); ++state) {
    const auto [at, job_class] = net.flow->states[state];
    if (!found.is_trap(state) || net.edges.is_hub(at)) continue;
    problems.push_back(
        {fmt::format("jobs{} may circle for ever round {}, so the run might never end; set 'until' "
                     "under 'run', or pass --until",
                     net.classes.size() > 1 ? " of class '" + net.classes[job_class] + "'" : "",
                     name_cycle(net, found.cycle_from(state))),
         at});
    return;
  }
}

}  // namespace tryst::sim::detail
