#pragma once

#include <algorithm>
#include <tryst/sim/options.hpp>
#include <unordered_map>

#include "base/large_vector.hpp"
#include "model/attributes.hpp"
#include "model/class_flow.hpp"
#include "model/coupling.hpp"
#include "model/routes.hpp"

namespace tryst::sim::detail {

/// A link, as the node that it leaves sees it.
struct output {
  /// Random routing takes the first output whose threshold is above a 63-bit draw.
  std::uint64_t threshold;
  tick delay;
  node_id target;
  std::uint32_t targets;
  link_id link;
  /// That of its targets, or 0 if theirs differ.
  std::uint32_t rank : 31;
  bool carries_jobs : 1;

  /// The high bits of a draw choose the link, and the low bits the member of a `name[*]`.
  std::uint32_t member(std::uint64_t bits) const noexcept {
    return static_cast<std::uint32_t>(((bits & 0xffffffffU) * targets) >> 32U);
  }
};

/// A valid model with its times in ticks: all that nodes and protocols read, and never change.
///
/// If the model is a part (`model_part.hpp`), what is by node is known only for its `own` nodes,
/// and what is by link only for the links that leave those.
class network {
 public:
  /// Throws a `model_error` that lists every problem. The model must outlive the network. For a
  /// part it is collective, and may throw `needs_whole_model`.
  network(const model_data& source, const run_options& settings);

  node_id size() const noexcept { return static_cast<node_id>(model.nodes.size()); }
  /// All the nodes, or those of this part.
  const id_ranges& own() const noexcept { return own_; }
  /// The ranks that each hold a part. For a whole model, that is this rank alone.
  cluster& parts() const noexcept { return model.part ? model.part->ranks() : alone(); }
  /// Whether it is the first of a run of nodes that were made from one kind.
  bool begins_kind(node_id id) const noexcept {
    return id == 0 || model.nodes[id - 1].what != model.nodes[id].what;
  }
  std::string name_of(node_id id) const { return model.name_of(id); }
  const profile& facts(node_id id) const noexcept { return model.nodes[id].facts(); }

  /// In the order written.
  std::span<const output> outputs(node_id id) const noexcept {
    return {outputs_.data() + edges.first_of(id), edges.from(id).size()};
  }

  /// Those of every node lie after this one.
  const output* first_output() const noexcept { return outputs_.data(); }

  const output& output_of(link_id link) const noexcept {
    const auto all = outputs(model.links[link].from);
    return *std::partition_point(all.begin(), all.end(),
                                 [&](const output& each) { return each.link < link; });
  }

  /// Whether jobs ever take this edge.
  bool carries_jobs(const graph::edge& edge) const noexcept {
    return edge.link == none || shares[edge.link] > 0;
  }
  /// Whether jobs that take this edge end where it leads.
  bool releases(const graph::edge& edge) const noexcept {
    return edge.link != none && model.links[edge.link].releases;
  }
  edge_filter job_edges() const {
    return [this](const graph::edge& edge) { return carries_jobs(edge); };
  }

  /// Whether a job may leave the node at a timer, with no arrival just before it.
  bool uses_timers(node_id id) const {
    return model.nodes[id].base().uses_timers(model.nodes[id].route) || has_lookahead_by_link(id);
  }
  /// Whether the node's own bound on its next departure does not hold for all its links.
  bool has_lookahead_by_link(node_id id) const noexcept {
    return coupled.has(id) || routes.has_exits(id);
  }
  /// The least time from an arrival at a node to a departure by this link of its own.
  tick least_stay(link_id link) const noexcept {
    const link_entry& way = model.links[link];
    return way.takes == outcome::served    ? lookaheads[way.from]
           : way.takes == outcome::reneged ? least_patience(way.from)
                                           : 0;
  }
  /// The least time from an arrival at a vertex to one at the other end of its edge.
  tick least_hop(const graph::edge& edge) const noexcept {
    if (edge.link == none) return 0;
    return bound_after(least_stay(edge.link), time.to_ticks(model.links[edge.link].delay));
  }

  rare_figures rare_figures_of(node_id id) const noexcept;

  /// `none` if no job has that class.
  std::uint32_t class_index(std::string_view name) const;

  const model_data& model;
  run_options options;
  timebase time;
  tick until = never;
  tick warmup = 0;
  /// 0 if there are no figures by interval.
  tick interval = 0;
  /// Each job carries its total wait and service, because `estimate` asks for one of them.
  bool keeps_totals;
  graph edges;
  std::vector<std::string> classes;
  attribute_table attributes;
  /// By link: the share of its node's departures that it carries. Where that depends on a job's
  /// class or outcome, this is the greatest, and `routes` has them all.
  sparse_array<double> shares;
  route_tables routes;
  /// In this part or any other.
  bool has_route_tables = false;
  /// Only if some node has a route table, or some duration is taken from an attribute.
  std::optional<class_flow> flow;
  /// By node, for the jobs that it serves.
  sparse_array<tick> lookaheads;
  coupling coupled;
  /// By vertex, from 1. The nodes of a coupled set have one rank. Any other hop that can take no
  /// time leads to a higher rank. A part also knows those of its links' targets, except where an
  /// `output` has the one rank of a whole group.
  sparse_array<std::uint32_t> ranks;

 private:
  void list_classes();
  void read_options(std::vector<problem>& problems);
  void read_interval(std::vector<problem>& problems);
  void share_out(node_id id, std::vector<problem>& problems);
  tick least_patience(node_id id) const noexcept;
  void build_outputs(std::vector<problem>& problems);
  void rank_nodes(std::vector<problem>& problems);
  std::vector<node_id> check_timeless_cycles(const components& cycles,
                                             std::vector<problem>& problems) const;
  void couple_nodes(const std::vector<node_id>& on_cycles, components& at_once);
  void raise_ranks(const components& at_once);
  void fetch_ranks_of_targets();
  std::uint32_t rank_of_members(link_list::group members, graph::vertex hub);
  void note_ranks_in_outputs();

  id_ranges own_;
  /// Its keys are the names that the kinds hold.
  std::unordered_map<std::string_view, std::uint32_t> class_indices_;
  /// One for each edge out of a node, in the same order.
  large_vector<output> outputs_;
};

}  // namespace tryst::sim::detail
