// The rules that concern a model as a whole.
#pragma once

#include "model/network.hpp"

namespace tryst::sim::detail {

/// Adds what is wrong with the network's nodes, classes and ending.
void validate(const network& net, std::vector<problem>& problems);

[[noreturn]] void refuse(const model_data& model, const std::vector<problem>& problems);

/// Refuses one key of `run`.
[[noreturn]] void refuse_option(const model_data& model, std::string key, std::string message);

/// The vertices that some job can reach, or some job of one class.
std::vector<bool> reached_by_jobs(const network& net, std::string_view job_class = {});

/// `a -> b -> a`: a cycle met by following usable edges, of which each vertex must have one.
std::string describe_cycle(const network& net, graph::vertex start, const edge_filter& usable);

std::string too_long(std::string_view key, double length, timebase time);

}  // namespace tryst::sim::detail
