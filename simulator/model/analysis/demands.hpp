// What a model says of the work that comes to each node: how much, and how unevenly.
#pragma once

#include <vector>

#include "model/analysis/traffic.hpp"
#include "random/outline.hpp"

namespace tryst::sim::detail {

/// The jobs that come to a node with servers, in the long run.
struct demand {
  /// Jobs in a unit of time.
  double rate;
  double mean_service;
  /// Infinite for a delay.
  double servers;
  /// The most jobs that can be there. It may be infinite.
  double most_jobs;
  /// How far the load is from 1, on either side.
  double slack;
  /// Failures in a unit of time.
  double failure_rate;

  /// The jobs in a unit of time by which a long queue shrinks, or a short one grows.
  double drift() const noexcept { return servers / mean_service * slack; }
};

class demands {
 public:
  explicit demands(const network& described);

  /// The nodes that can affect this one, itself included: those from which jobs come to it, and
  /// those that can block it.
  std::vector<node_id> bearing_on(node_id id) const;
  /// Empty unless the node serves jobs for a time that the model gives.
  std::optional<demand> at(node_id id) const;
  /// Over all the classes and attributes of its jobs.
  outline service_at(node_id id) const;
  outline outline_of(const duration& length) const;

  const network& net;
  const traffic flows;

 private:
  double most_jobs_at(node_id id, double load) const;

  graph backwards_;
  /// The sources that give attributes.
  std::vector<node_id> givers_;
  /// By class: its share of the jobs that are made.
  std::vector<double> class_shares_;
  /// The initial jobs, and the closed servers that are as busy as any.
  double population_ = 0;
  double bottlenecks_ = 0;
};

}  // namespace tryst::sim::detail
