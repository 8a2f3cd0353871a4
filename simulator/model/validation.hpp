// The rules that concern a model as a whole.
#pragma once

#include <set>

#include "model/network.hpp"

namespace tryst::sim::detail {

/// Collective. Adds what is wrong with the network's nodes, classes and ending.
void validate(const network& net, std::vector<problem>& problems);

// Its parts.

/// Links whose keys have no meaning at their ends, and coupled nodes that are pinned apart.
void check_links(const network& net, std::vector<problem>& problems);
/// Jobs that come to a node that cannot serve or route them. These two need the network's `flow`.
void check_flow(const network& net, std::vector<problem>& problems);
void check_classes_leave(const network& net, std::vector<problem>& problems);
/// Each once, however many of the kind's keys name it.
std::set<std::string_view> unknown_classes(const network& net, const kind_base& what);
problem not_served(const network& net, node_id id, std::string_view job_class);

[[noreturn]] void refuse(const model_data& model, const std::vector<problem>& problems);

/// Collective. Refuses the problems of all the parts, if there are any.
void refuse_if_any(const network& net, const std::vector<problem>& problems);

/// Refuses one key of `run`.
[[noreturn]] void refuse_option(const model_data& model, std::string key, std::string message);

/// Collective. The vertices that some job can reach, or some job of one class.
std::vector<bool> reached_by_jobs(const network& net, std::string_view job_class = {});

/// `a -> b -> a`: a cycle met by following usable edges, of which each vertex must have one.
std::string describe_cycle(const network& net, graph::vertex start, const edge_filter& usable);
/// The same, given its vertices.
std::string name_cycle(const network& net, std::vector<graph::vertex> path);

std::string too_long(std::string_view key, double length, timebase time);

}  // namespace tryst::sim::detail
