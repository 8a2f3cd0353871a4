#pragma once

#include "model/graph.hpp"

namespace tryst::sim::detail {

class network;

/// Where the jobs of each class can go: a graph with a *state* for each vertex and class that some
/// job can reach. A job that changes class moves to a state of its new class.
class class_flow {
 public:
  struct state {
    graph::vertex at;
    std::uint32_t job_class;
  };

  struct hop {
    /// A state, or `none` if the job ends at a gate's release or goes on in another part.
    std::uint32_t to;
    /// `none` out of a hub.
    link_id link;
    /// Among the jobs that leave the state with the link's outcome.
    double share;
  };

  /// Jobs of one class that a node makes or starts with.
  struct entry {
    std::uint32_t state;
    /// As in a `class_count`. It is 0 for a node of a user's kind, of which nothing is known.
    std::uint64_t jobs;
  };

  /// A hop to a vertex that the parts of a model share.
  struct crossing {
    std::uint32_t from;
    state to;
  };

  /// Collective.
  explicit class_flow(const network& net);

  std::span<const hop> from(std::uint32_t index) const noexcept {
    return {hops_.data() + starts_[index], hops_.data() + starts_[index + 1]};
  }

  /// The vertices to which a job can come back in the same class, by edges that `usable` accepts.
  std::vector<graph::vertex> on_cycles(const edge_filter& usable) const;

  std::vector<state> states;
  std::vector<entry> entries;
  /// In the order of their states.
  std::vector<crossing> crossings;
  /// The states to which the crossings of any part lead, by vertex and class.
  std::map<std::pair<graph::vertex, std::uint32_t>, std::uint32_t> landings;

 private:
  std::vector<hop> hops_;
  std::vector<std::size_t> starts_{0};
};

}  // namespace tryst::sim::detail
