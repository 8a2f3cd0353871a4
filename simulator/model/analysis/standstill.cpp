#include "model/analysis/standstill.hpp"

#include <fmt/format.h>

#include "model/analysis/few_warnings.hpp"
#include "model/analysis/long_run.hpp"
#include "model/validation.hpp"

namespace tryst::sim::detail {
namespace {

/// Whether a source is expected to make a job from this time on, before the run ends.
bool makes_jobs_after(const network& net, node_id source, double time) {
  const kind_base& what = net.model.nodes[source].base();
  const double end = net.options.until.value_or(net.time.to_units(last_tick));
  if (what.facts().endless) return time < end;
  const auto made_by = [&](double when) {
    return std::min(when > 0 ? what.mean_rate(when) * when : 0,
                    static_cast<double>(what.facts().total_jobs.value_or(unlimited)));
  };
  return made_by(end) > made_by(time) + 0.5;
}

void warn_of_last_shifts(const network& net, std::vector<std::string>& warnings) {
  few_warnings closing(warnings);
  std::optional<job_graph> ways;
  std::optional<graph> backwards;
  std::int64_t steps_left = 20'000'000;
  for (node_id id = 0; id < net.size() && steps_left > 0; ++id) {
    const server* const settings = net.model.nodes[id].base().as_station();
    if (settings == nullptr || !settings->shifts) continue;
    const shifts& duty = *settings->shifts;
    if (duty.period || duty.servers.back() > 0) continue;
    std::size_t last = duty.servers.size() - 1;
    while (duty.servers[last - 1] == 0) --last;
    if (!ways) backwards = ways.emplace(net).edges().reversed();
    steps_left -= ways->size();

    // A fork with `first-free` sends no job to a server that is off duty.
    std::vector<job_graph::state> senders;
    std::vector<job_graph::state> open;
    for (auto [at, end] = ways->states_of(id); at < end; ++at) open.push_back(at);
    for (std::size_t next = 0; next < open.size(); ++next) {
      for (const graph::edge& each : backwards->from(open[next])) {
        if (ways->moves_jobs(each) && ways->route(each.to) != routing::first_free)
          (ways->is_hub(each.to) ? open : senders).push_back(each.to);
      }
    }
    const std::vector<job_graph::state> before = marked(reach_from(
        *backwards, senders, [&](const graph::edge& each) { return ways->moves_jobs(each); }));
    const bool is_fed = std::ranges::any_of(before, [&](job_graph::state at) {
      return !ways->facts(at).takes_input &&
             makes_jobs_after(net, ways->vertex_of(at), duty.from[last]);
    });
    if (!is_fed) continue;
    closing.add([&] {
      return fmt::format(
          "'{}' has no server on duty from time {:g} on, and jobs still come; to repeat its "
          "'shifts', give them a 'period'",
          net.name_of(id), duty.from[last]);
    });
  }
  closing.close();
}

/// The jobs that fill a server so that it may stay full for ever, if any can.
std::optional<double> jobs_to_jam(const network& net, node_id id) {
  const server& settings = *net.model.nodes[id].base().as_server();
  std::uint64_t room = settings.room.value_or(0);
  for (const auto& each : settings.room_by_class) room = std::max(room, each.second);
  const bool queue_drains = settings.patience && room > net.facts(id).servers;
  if (queue_drains || std::ranges::count(settings.baulk, 1.0) > 0) return std::nullopt;
  return static_cast<double>(room);
}

void warn_of_gridlock(const network& net, std::vector<std::string>& warnings) {
  if (!greatest(net.parts(), !net.coupled.empty())) return;
  const std::vector<bool> reached = reached_by_jobs(net);
  const components cycles = find_components(net.edges, [&](const graph::edge& each) {
    if (each.link != none &&
        !(net.carries_jobs(each) && net.model.links[each.link].takes == outcome::served)) {
      return false;
    }
    return net.edges.is_hub(each.to) ||
           (reached[each.to] && net.coupled.has(each.to) && net.coupled.may_gridlock(each.to) &&
            jobs_to_jam(net, each.to));
  });
  const bool is_endless = std::ranges::any_of(
      net.model.nodes, [](const node_entry& each) { return each.facts().endless; });
  const double jobs = is_endless ? HUGE_VAL : limited_jobs(net);
  few_warnings knots(warnings, net.parts());
  for (std::uint32_t part = 0; part < cycles.size(); ++part) {
    if (cycles[part].size() < 2) continue;
    std::vector<node_id> members(cycles[part].begin(), cycles[part].end());
    std::erase_if(members, [&](graph::vertex at) { return net.edges.is_hub(at); });
    double needed = 0;
    for (const node_id id : members) needed += jobs_to_jam(net, id).value_or(HUGE_VAL);
    if (members.size() < 2 || jobs < needed) continue;
    std::ranges::sort(members);
    knots.add(
        [&] {
          return fmt::format(
              "the servers in '{}' block each other, so they may end in gridlock once they are "
              "full",
              name_of_set(net, members));
        },
        members[0]);
  }
  knots.close();
}

}  // namespace

void warn_of_standstills(const network& net, std::vector<std::string>& warnings) {
  if (!net.model.part) warn_of_last_shifts(net, warnings);
  warn_of_gridlock(net, warnings);
}

}  // namespace tryst::sim::detail
