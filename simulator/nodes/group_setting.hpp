#pragma once

#include "nodes/job_gauge.hpp"
#include "nodes/station/rules.hpp"
#include "statistics/node_statistics.hpp"

namespace tryst::sim::detail {

/// All that is the same, during one replication, for nodes that were made from one kind.
struct group_setting {
  group_setting(const network& described, const kind_base& what, std::uint32_t replication,
                job_gauge& counting, line_pool& memory);

  const network& net;
  /// Those of the whole network.
  const output* outputs;
  /// With a node's name, this gives the key of its random streams.
  std::uint64_t run_key;
  /// Of service times, or of the gaps between a source's jobs.
  class_durations services;
  std::uint64_t room;
  tick lookahead;
  unsigned gauge_shift;
  /// Not every arrival is a visit to the node itself, or its visits are logged.
  bool takes_care;
  /// Its nodes draw from one exponential duration, which can be done in vectors.
  bool draws_exponentials;
  /// As the network has it.
  bool keeps_totals;
  node_statistics::setting statistics;
  job_gauge& gauge;
  const kind_base& kind;
  /// Null unless some of its nodes may be stations.
  std::unique_ptr<const station_rules> station;

  line_pool& pool() const noexcept { return statistics.pool; }
};

}  // namespace tryst::sim::detail
