// What a model says of the work that comes to each node: how much, and how unevenly.
#pragma once

#include <optional>
#include <span>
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
  /// Null if it never fails.
  const failures* failing = nullptr;
  /// Failures in a unit of time.
  double failure_rate = 0;

  /// The jobs in a unit of time by which a long queue shrinks, or a short one grows.
  double drift() const noexcept { return servers / mean_service * slack; }
};

/// Nodes that jobs go round, by links that they often take.
struct loop {
  node_id first;
  /// The jobs that leave it in a unit of time, and how long each has been in it.
  double exit_rate;
  double stay;
  /// The share of that time for which it was served.
  double busy_share;
};

class demands {
 public:
  explicit demands(const network& described);

  /// The nodes that can affect this one, itself included: those from which jobs come to it, and
  /// those that can block it.
  std::vector<node_id> bearing_on(node_id id) const;
  /// These two take the nodes in order.
  std::vector<link_id> links_among(std::span<const node_id> nodes) const;
  std::vector<loop> loops_among(std::span<const node_id> nodes) const;
  /// Empty unless the node serves jobs for a time that the model gives.
  std::optional<demand> at(node_id id) const;
  /// Over all the classes and attributes of its jobs.
  outline service_at(node_id id) const;
  outline outline_of(const duration& length) const;
  /// The most that the repairs add to the node's work or to its waiting, as a share of that.
  double effect_of_failures(node_id id, const demand& work) const;

  const network& net;
  const traffic flows;

 private:
  double most_jobs_at(node_id id, double load) const;
  void find_loops();

  graph backwards_;
  /// The sources that give attributes.
  std::vector<node_id> givers_;
  std::vector<loop> loops_;
  /// The initial jobs, and the closed servers that are as busy as any.
  double population_ = 0;
  double bottlenecks_ = 0;
};

}  // namespace tryst::sim::detail
