#pragma once

#include "model/network.hpp"

namespace tryst::sim::detail {

/// One job setting out along one link.
struct departure {
  tick time;
  /// Counts the node's departures, and breaks ties on a link.
  std::uint64_t order;
  const output* via;
  node_id target;

  tick arrives() const noexcept { return time + via->delay; }
};

/// Where a node puts the jobs that it sends.
class outbox {
 public:
  virtual void post(const departure& leaving, const job_data& job) = 0;

 protected:
  ~outbox() = default;
};

}  // namespace tryst::sim::detail
