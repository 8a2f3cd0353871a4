// The lookahead between processors: how soon a job could cross from one to another.
#pragma once

#include "base/cluster.hpp"
#include "engine/event.hpp"
#include "engine/node_set.hpp"
#include "partition/placement.hpp"

namespace tryst::sim::detail {

/// The links from one partition, the nodes of a processor, to one other.
class boundary {
 public:
  /// No job yet to be posted will reach the other processor before this, given the stamp of the
  /// next event here and a bound on all that has yet to come in.
  stamp lower_bound(const node_set& nodes, stamp next_event, stamp inputs) const;

  /// The least time from a job's entering this processor to its causing an arrival on the other.
  tick least_lookahead() const noexcept { return least_lookahead_; }

  std::uint32_t from = 0;
  std::uint32_t to = 0;
  /// Its place among the boundaries that leave `from`, and among those that lead to `to`.
  std::uint32_t output = 0;
  std::uint32_t input = 0;
  /// The least lookahead of the boundaries that leave `to`.
  tick onward = never;

 private:
  friend class boundary_finder;

  struct crossing {
    /// The least time from any event at the node to an arrival by this link.
    tick least;
    std::uint32_t rank;
    node_id node;
    /// The least stay before this link, or `never` if the node's own bound holds for all its links.
    tick stay;
    tick delay;
    /// The least time from a job's entering this processor to its reaching the node.
    tick depth;
    /// The same to its causing an arrival by this link.
    tick through;
  };

  /// Sets aside the crossings that are not worth asking, given the processor's number of nodes.
  void choose_whom_to_ask(std::size_t nodes);

  /// Those whose nodes are asked, soonest first.
  std::vector<crossing> crossings_;
  /// For all the others, the least time and the least rank of an arrival that is caused by an event
  /// here, and by a job that has yet to come in.
  stamp after_event_ = end_of_time;
  stamp after_input_ = end_of_time;
  tick least_lookahead_ = never;
};

/// A boundary, as the processor that it leads to knows it.
struct inlet {
  std::uint32_t from;
  std::uint32_t to;
  std::uint32_t output;
  std::uint32_t input;
};

/// The boundaries that leave the processors of one rank, and those that lead to them. Both are in
/// order of `from`, then `to`.
struct neighbourhood {
  std::vector<boundary> outward;
  std::vector<inlet> inward;
};

/// Collective. It reads only this rank's nodes and the links that leave them, and tells only the
/// ranks that those lead to. `processes` has one for each processor.
neighbourhood find_neighbourhood(const placement& places, const network& net,
                                 const process_map& processes, cluster& ranks);

}  // namespace tryst::sim::detail
