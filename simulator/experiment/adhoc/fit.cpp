#include "experiment/adhoc/fit.hpp"

#include <fmt/format.h>

#include "model/keywords.hpp"
#include "model/validation.hpp"

namespace tryst::sim::detail {
namespace {

constexpr std::uint32_t most_nodes_estimated = 100'000;
constexpr std::uint64_t most_hops = 2'000'000;
constexpr std::uint32_t most_copies = 1000;
constexpr tick most_periods_in_a_window = 1000;

std::string unfit(std::string_view why) { return fmt::format("ad hoc simulation {}", why); }

/// The mean service over all visits, to three digits, which are the same on every machine.
double typical_service(const network& net, const traffic& flows) {
  double visits = 0;
  double work = 0;
  for (node_id id = 0; id < net.size(); ++id) {
    // A source that stops has no steady rate, and then all nodes count alike.
    const double weight = flows.mean_service[id] > 0 ? flows.arrivals[id] + 1e-100 : 0;
    visits += weight;
    work += weight * flows.mean_service[id];
  }
  return work > 0 ? std::stod(fmt::format("{:.3g}", work / visits)) : 1;
}

/// A region is rebuilt from plain links, and fed with jobs that are made at its edge.
void note_what_regions_lose(const network& net, std::vector<problem>& problems) {
  for (link_id id = 0; id < net.model.links.size(); ++id) {
    const link_entry& link = net.model.links[id];
    if (link.takes == outcome::served && net.model.terms_of(id).empty()) continue;
    problems.push_back(
        {unfit(fmt::format(
             "cannot take the link {} -> {}, which {}; a flow between regions is a fixed "
             "share of the jobs that a node serves",
             net.name_of(link.from), net.model.target_of(link),
             link.takes != outcome::served
                 ? fmt::format("takes {} jobs", word_for(link.takes, outcome_words))
                 : "names a class")),
         none, id});
  }
  for (const std::vector<node_id>& set : net.coupled.sets()) {
    problems.push_back(
        {unfit(fmt::format(
             "cannot take the coupled nodes '{}'; blocking, 'shortest' and 'first-free' "
             "read the state of a node, and regions exchange only flows",
             name_of_set(net, set))),
         set[0]});
  }
  for (const group_entry& group : net.model.groups) {
    const std::vector<const duration*> lengths = net.model.nodes[group.first].base().durations();
    if (std::ranges::none_of(lengths, [](auto* each) { return attribute_in(*each) != nullptr; }))
      continue;
    problems.push_back(
        {unfit(
             fmt::format("cannot take '{}', which reads an attribute; the jobs that enter a region "
                         "are made at its edge, and have none",
                         net.name_of(group.first))),
         group.first});
  }
}

/// An estimate grows by one crossing at each exchange, and stops where the noise hides that step.
void note_tight_loop(const network& net, const traffic& flows, const region_map& regions,
                     std::vector<std::string>& doubts) {
  constexpr double too_many = 10;
  double entering = 0;
  for (node_id id = 0; id < net.size(); ++id) entering += net.facts(id).rate;
  for (const std::size_t index : regions.estimated) {
    const hop& link = regions.hops[index];
    const double crossings = entering > 0 ? flows.departures[link.from] * link.share / entering : 0;
    if (crossings < too_many) continue;
    doubts.push_back(fmt::format(
        "each job crosses {} about {:.0f} times, so its estimate may settle far too low; put both "
        "ends in one region, or give it a halo",
        name_of(net, link), crossings));
    return;
  }
}

}  // namespace

void require_fit(const network& net, const traffic& flows) {
  std::vector<problem> problems;
  const auto note = [&](std::string_view why, std::string key) {
    problems.push_back({unfit(why), none, none, std::move(key)});
  };
  if (net.options.precision)
    note("runs for a fixed time, and cannot go with 'precision'", "precision");
  if (net.until == never || net.until == 0) note("needs an 'until' above 0", "until");
  if (net.classes.size() > 1)
    note("estimates one flow for a link, so the jobs must be of one class", "");
  note_what_regions_lose(net, problems);
  bool has_source = false;
  bool has_station = false;
  std::uint64_t hops = 0;
  for (node_id id = 0; id < net.size(); ++id) {
    const auto note_node = [&](std::string_view why) {
      problems.push_back(
          {unfit(fmt::format("cannot take '{}', which {}", net.name_of(id), why)), id});
    };
    has_source = has_source || !net.facts(id).takes_input;
    has_station = has_station || is_station(net, id);
    if (net.facts(id).opaque) note_node("is of a kind of your own, and may route by its state");
    if (flows.closed[id]) note_node("is in a closed network; its jobs would not be conserved");
    for (const output& each : net.outputs(id)) {
      hops += each.targets;
      if (each.targets > 1 && net.model.nodes[id].route != routing::random && !net.coupled.has(id))
        note_node("sends to a group and does not route at random");
    }
  }
  if (problems.empty() && !(has_source && has_station))
    note("needs an open network, with a source and a node for its jobs to visit", "");
  if (net.size() > most_nodes_estimated || hops > most_hops)
    note(fmt::format("takes at most {} nodes and {} links", most_nodes_estimated, most_hops), "");
  if (!problems.empty()) refuse(net.model, problems);
}

void require_loose_cuts(const network& net, const region_map& regions, bool were_listed) {
  std::vector<graph::vertex> senders;
  std::vector<graph::vertex> awaiters;
  for (node_id id = 0; id < net.size(); ++id) {
    const profile& facts = net.facts(id);
    if (facts.takes_releases || net.model.nodes[id].route == routing::all) senders.push_back(id);
    if (facts.takes_releases || facts.joins) awaiters.push_back(id);
  }
  const std::vector<bool> is_sent = reach_from(net.edges, senders, net.job_edges());
  const std::vector<bool> is_awaited = reach_from(net.edges.reversed(), awaiters, net.job_edges());
  for (const hop& link : regions.hops) {
    const auto cuts = [&](const area& each) { return each.has(link.from) != each.has(link.to); };
    if (!is_sent[link.from] || !is_awaited[link.to] ||
        std::none_of(regions.areas.begin(), regions.areas.end(), cuts))
      continue;
    refuse(
        net.model,
        {{unfit(fmt::format(
              "cannot cut {}, whose jobs a join or a gate may wait for; keep each "
              "split with its join, and each window, wholly in or out of "
              "every region and its halo{}",
              name_of(net, link),
              were_listed ? "" : ". This cut was automatic, so list the 'regions' under 'adhoc'")),
          none, link.link}});
  }
}

void require_writers(const network& net, const region_map& regions) {
  std::vector<std::uint32_t> copies;
  copies.reserve(regions.areas.size());
  for (const area& each : regions.areas) copies.push_back(each.copies);
  const std::optional<std::size_t> link = regions.link_short_of_writers(copies);
  if (!link) return;
  const hop& lone = regions.hops[regions.estimated[*link]];
  const auto writer = std::ranges::find_if(
      regions.areas, [&](const area& each) { return each.roles[lone.from] == area::role::core; });
  refuse_option(
      net.model, "copies",
      fmt::format("the link {} has one writer, the only copy of region {}, and needs {} to correct "
                  "its readers; give that region more 'copies', or list '{}' in another region too",
                  name_of(net, lone), writer - regions.areas.begin() + 1, fewest_writers,
                  net.name_of(lone.from)));
}

void require_possible_failures(const network& net, const region_map& regions,
                               std::span<const planned_failure> failures, adhoc_mode mode) {
  const auto refuse_failure = [&](const std::string& why) {
    refuse_option(net.model, "fail", "'fail' " + why);
  };
  std::vector<std::uint32_t> stopped(regions.areas.size());
  for (const auto& [region, time] : failures) {
    if (region < 1 || region > stopped.size())
      refuse_failure(fmt::format("names region {}, and they are numbered from 1 to {}", region,
                                 stopped.size()));
    if (!(time >= 0) || (mode == adhoc_mode::offline && net.time.to_ticks(time) >= net.until))
      refuse_failure(fmt::format("has the time {}, which is not within the run", time));
    if (const std::uint32_t copies = regions.areas[region - 1].copies;
        ++stopped[region - 1] > copies)
      refuse_failure(fmt::format("names region {} more often than it has copies, which is {}",
                                 region, copies));
  }
}

adhoc_options complete(adhoc_options method, const network& net, const traffic& flows) {
  const auto require = [&](bool holds, const char* key, std::string_view what) {
    if (!holds) refuse_option(net.model, key, fmt::format("'{}' {}", key, what));
  };
  const bool is_iterative = method.variant == adhoc_variant::iterative;
  const double unit = typical_service(net, flows);
  method.halo = method.halo.value_or(method.regions.empty() ? 1 : 0);
  method.lead = method.lead.value_or(is_iterative ? 1 : 2);
  method.period =
      method.period.value_or(method.window.value_or(300 * unit) / (is_iterative ? 1 : 10));
  method.window = method.window.value_or(*method.period * (is_iterative ? 1 : 10));
  const tick period = *method.period > 0 ? net.time.to_ticks(*method.period) : 0;
  require(period > 0 && period <= last_tick, "period",
          "must be from one tick to the end of the clock");
  const double periods = *method.window / *method.period;
  require(periods > 0.5 && periods <= most_periods_in_a_window &&
              std::abs(periods - std::round(periods)) < 1e-6,
          "window",
          fmt::format("must be from 1 to {} whole periods of {:g}", most_periods_in_a_window,
                      *method.period));
  require(!is_iterative || periods < 1.5, "window",
          "must equal the 'period' in the iterative variant");
  require(
      is_iterative || *method.window < *net.options.until, "window",
      fmt::format("is {:g}, so no flow would be observed before 'until'; shorten it, or run longer",
                  *method.window));
  require(*method.lead >= 1 && *method.lead <= 100, "lead", "must be from 1 to 100");
  require(method.region_count.value_or(1) - 1 < most_processors &&
              method.regions.size() <= most_processors,
          "regions", fmt::format("must number from 1 to {}", most_processors));
  const auto check_copies = [&](std::uint32_t copies) {
    require(copies >= 1 && copies <= most_copies, "copies",
            fmt::format("must be from 1 to {}", most_copies));
  };
  check_copies(method.copies);
  for (const region& each : method.regions) check_copies(each.copies.value_or(1));
  method.processors = net.options.processors;
  return method;
}

cadence cadence_of(const adhoc_options& method) noexcept {
  return {method.variant == adhoc_variant::iterative,
          static_cast<std::size_t>(std::round(*method.window / *method.period)), *method.lead,
          method.max_rollbacks};
}

std::vector<std::string> find_doubts(const network& net, const traffic& flows,
                                     const region_map& regions, const adhoc_options& method) {
  constexpr double too_few = 10;
  std::vector<std::string> all;
  if (const double settling = 3 * *method.window; method.variant == adhoc_variant::steady_state &&
                                                  !regions.estimated.empty() &&
                                                  net.options.warmup < settling) {
    all.push_back(
        fmt::format("the flows between regions begin as guesses, and each window corrects one more "
                    "region of a chain; set a 'warmup' of at least {:g}",
                    settling));
  }
  for (const std::size_t index : regions.estimated) {
    const hop& link = regions.hops[index];
    const double jobs = flows.departures[link.from] * link.share * *method.window;
    if (jobs == 0 || jobs >= too_few) continue;
    all.push_back(
        fmt::format("{} carries only about {:.2g} jobs in a window, too few for a good estimate; "
                    "lengthen the 'window'",
                    name_of(net, link), jobs));
    break;
  }
  note_tight_loop(net, flows, regions, all);
  return all;
}

}  // namespace tryst::sim::detail
