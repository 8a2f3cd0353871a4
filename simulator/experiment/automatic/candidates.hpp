// What `auto` can tell without running the model: where to start, and what else is worth a trial.
#pragma once

#include "experiment/strategy.hpp"

namespace tryst::sim::detail {

/// How many of the processors that were asked for can each have a core of this machine.
std::uint32_t useful_processors(const run_options& asked);

/// The strategy that is most likely to be the fastest. `asked` gives the most processors and ranks
/// that it may use.
strategy first_guess(const network& net, const traffic& flows, const run_options& asked);
/// The same for a model in parts, which needs every rank. It has no placement yet.
strategy guess_for_parts(const run_options& asked, std::uint32_t ranks);

/// False if it is plain that one event loop is the only strategy.
bool may_have_rivals(const network& net, const run_options& asked);

struct candidate {
  strategy way;
  /// Otherwise a trial of it is expected to lose more time.
  bool is_promising;
};

/// All the others that fit the model on one rank, the likeliest first. `event_rate` is what the
/// run has shown, in a unit of simulated time.
std::vector<candidate> rivals_of(const strategy& first, const network& net,
                                 const run_options& asked, double event_rate);

/// The events in a unit of simulated time, as far as the traffic equations can tell.
double expected_event_rate(const network& net, const traffic& flows);

}  // namespace tryst::sim::detail
