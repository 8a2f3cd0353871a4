#pragma once

#include "partition/placement.hpp"

namespace tryst::sim::detail {

struct protocol_entry;

/// One way to simulate a network. It changes the cost, and never the result.
struct strategy {
  const protocol_entry* how = nullptr;
  /// As they will be used: with `ranks`, and a grain if the protocol has one.
  run_options options{};
  placement places{};
};

inline bool has_kinds_of_its_own(const network& net) {
  return std::any_of(net.model.nodes.begin(), net.model.nodes.end(),
                     [](const node_entry& each) { return each.facts().opaque; });
}

}  // namespace tryst::sim::detail
