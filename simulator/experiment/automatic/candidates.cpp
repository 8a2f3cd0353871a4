#include "experiment/automatic/candidates.hpp"

#include <numeric>

#include "engine/order_tuning.hpp"
#include "platform/platform.hpp"
#include "protocols/registry.hpp"
#include "transport/threads.hpp"

namespace tryst::sim::detail {
namespace {

/// The settings that are there for study are set aside, so that no run can crawl or deadlock.
strategy strategy_for(std::string_view name, run_options options, std::uint32_t processors,
                      placement places = {}) {
  const protocol_entry* const how = find_protocol(name);
  options.protocol = name;
  options.nulls = null_rule::lazy;
  options.detection = detection::runtime;
  options.capacity = auto_capacity;
  options.grain = how->has_processor_grain ? std::optional(grain::processor) : std::nullopt;
  options.processors = processors;
  options.ranks = 1;
  return {how, std::move(options), std::move(places)};
}

/// On one processor, `window` differs from `sequential` only in that it may take the events of a
/// large model in a quicker order.
std::string_view one_event_loop(const network& net) {
  return net.size() >= order_tuning().fewest_nodes ? "window" : "sequential";
}

double count_channels(const network& net) {
  double channels = 0;
  for (const link_entry& each : net.model.links) channels += each.targets;
  return channels;
}

/// The estimate is rough where a processor has few nodes, so there it must promise more.
bool pays_to_split(const placement& places, const network& net, const traffic& flows,
                   double scale = 1) {
  const bool is_large = net.size() >= 16 * places.processors;
  return expected_speed_up(places, net, flows, scale) > (is_large ? 1 : 1.5);
}

/// Asks the nodes first, because a list of every obstacle would be slow to make.
bool fits_recurrence(const network& net) {
  return std::all_of(
             net.model.nodes.begin(), net.model.nodes.end(),
             [](const node_entry& each) { return each.base().obstacle_to_recurrence().empty(); }) &&
         obstacles_to_recurrence(net).empty();
}

}  // namespace

double expected_event_rate(const network& net, const traffic& flows) {
  const double rate =
      std::accumulate(flows.arrivals.begin(), flows.arrivals.begin() + net.size(), 0.0);
  return std::isfinite(rate) ? rate : 0;
}

// Replications need no synchronization, so they have the first call on the cores.
std::uint32_t useful_processors(const run_options& asked) {
  if (asked.host == host::fibre || asked.schedule) return 1;
  const std::uint32_t cores = std::min(asked.cores.value_or(none), platform::usable_cores());
  const std::uint32_t runs = asked.replications.value_or(asked.precision ? cores : 1);
  std::uint32_t processors = std::clamp(cores / runs, 1U, asked.processors);
  while (!can_start_threads(processors - 1)) processors /= 2;
  return processors;
}

strategy first_guess(const network& net, const traffic& flows, const run_options& asked) {
  const std::uint32_t processors = useful_processors(asked);
  const double channels = count_channels(net);
  const double rate = expected_event_rate(net, flows);
  const auto events_in = [&](tick time) {
    return time == never ? 0 : rate * net.time.to_units(time);
  };
  // Recurrences gain only from long arrays, and so need many events for each link in each stretch.
  const tick stretch = net.interval > 0 ? net.interval : net.until;
  const bool has_arrays = channels <= 4096 &&
                          (events_in(stretch) == 0 || events_in(stretch) >= 2000 + 50 * channels) &&
                          fits_recurrence(net);

  // Nodes cannot move between ranks during a run, so this choice is final.
  if (asked.ranks > 1U && !asked.schedule && processors * *asked.ranks <= most_processors_in_all) {
    if (has_arrays && channels <= 2048 && !asked.precision &&
        events_in(stretch) > 5e5 * processors * *asked.ranks) {
      strategy sliced = strategy_for("recurrence", asked, processors);
      sliced.options.ranks = asked.ranks;
      return sliced;
    }
    placement places = place(net, flows, processors, *asked.ranks);
    if (expected_speed_up(places, net, flows) > 1) {
      strategy split = strategy_for("null-message", asked, processors, std::move(places));
      split.options.ranks = asked.ranks;
      return split;
    }
  }

  if (has_arrays && channels <= 2048)
    return strategy_for("recurrence", asked,
                        events_in(stretch) > 5e4 * processors ? processors : 1);

  // Placing a node or a link takes as long as some ten events.
  const auto parts = static_cast<double>(net.size() + net.model.links.size());
  if (processors > 1 && !asked.precision && events_in(net.until) > 5e4 + 30 * parts) {
    placement places = place(net, flows, processors, 1);
    if (pays_to_split(places, net, flows))
      return strategy_for("window", asked, processors, std::move(places));
  }
  return strategy_for(has_arrays ? "recurrence" : one_event_loop(net), asked, 1);
}

strategy guess_for_parts(const run_options& asked, std::uint32_t ranks) {
  const std::uint32_t processors =
      std::min(useful_processors(asked), most_processors_in_all / ranks);
  strategy split = strategy_for("null-message", asked, processors);
  split.options.ranks = ranks;
  return split;
}

bool may_have_rivals(const network& net, const run_options& asked) {
  return useful_processors(asked) > 1 || fits_recurrence(net);
}

std::vector<candidate> rivals_of(const strategy& first, const network& net,
                                 const run_options& asked, double event_rate) {
  std::vector<candidate> all;
  const auto add = [&](std::string_view name, std::uint32_t processors, bool is_promising,
                       const placement& places = {}) {
    if (name != first.how->name || processors != first.options.processors)
      all.push_back({strategy_for(name, asked, processors, places), is_promising});
  };
  const bool has_recurrences = fits_recurrence(net);
  const std::uint32_t most = useful_processors(asked);
  add(one_event_loop(net), 1, !first.how->is_time_parallel);
  if (has_recurrences) add("recurrence", 1, true);
  if (most == 1) return all;

  const traffic flows(net, effort::quick);
  // In a closed network, the equations give the rate once the jobs have gathered at its bottleneck.
  const double expected = expected_event_rate(net, flows);
  const double scale = expected > 0 ? event_rate / expected : 1;
  for (std::uint32_t processors = most; processors > 1; processors /= 2) {
    if (has_recurrences) add("recurrence", processors, processors == most);
    const bool is_placed = first.options.grain && processors == most;
    const placement places = is_placed ? first.places : place(net, flows, processors, 1);
    if (places.processors == 1) continue;
    const bool may_win = processors == most && pays_to_split(places, net, flows, scale);
    add("window", processors, may_win, places);
    add("null-message", processors, may_win, places);
    // A user's node would be shown futures that never come, and need not have been written for it.
    if (!has_kinds_of_its_own(net)) add("time-warp", processors, false, places);
  }
  std::stable_partition(all.begin(), all.end(), std::mem_fn(&candidate::is_promising));
  return all;
}

}  // namespace tryst::sim::detail
