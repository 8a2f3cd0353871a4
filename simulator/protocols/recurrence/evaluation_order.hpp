// The order in which a network's nodes can be worked out, each from all its arrivals.
#pragma once

#include "model/network.hpp"

namespace tryst::sim::detail {

/// The links from a gate round to its release.
using window_path = std::vector<link_id>;

struct evaluation_order {
  explicit evaluation_order(const network& net);

  /// Jobs go only from one level to a later one, releases apart.
  std::vector<std::vector<node_id>> levels;
  /// By gate.
  std::map<node_id, window_path> windows;
  /// Why there is no such order, if there is none.
  std::vector<problem> obstacles;
};

}  // namespace tryst::sim::detail
