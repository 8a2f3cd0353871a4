#pragma once

#include <bitset>

#include "partition/placement.hpp"

namespace tryst::sim::detail {

/// Which processors can affect which. It may have a cycle where the model has none, since a job can
/// leave a processor and come back to another of its nodes.
class processor_graph {
 public:
  processor_graph(const placement& places, const network& net);

  /// Whether a path of one or more cut links leads from the one to the other.
  bool leads(std::uint32_t from, std::uint32_t to) const { return reached_[from][to]; }
  bool has_cycle() const;

 private:
  std::vector<std::bitset<most_processors>> reached_;
};

/// How many of the links lie on a cycle of the model.
std::size_t count_on_cycles(const std::vector<cut_link>& links, const network& net);

}  // namespace tryst::sim::detail
