#pragma once

#include "partition/cut_links.hpp"

namespace tryst::sim::detail {

/// Which processors can affect each other. It may have a cycle where the model has none, since a
/// job can leave a processor and come back to another of its nodes.
class processor_graph {
 public:
  processor_graph(const placement& places, const network& net);

  /// Whether paths of cut links lead from each of two different processors to the other.
  bool share_a_cycle(std::uint32_t one, std::uint32_t other) const {
    return parts_.of_vertex[one] == parts_.of_vertex[other];
  }
  bool is_on_cycle(std::uint32_t processor) const {
    return parts_[parts_.of_vertex[processor]].size() > 1;
  }
  bool has_cycle() const noexcept { return parts_.size() < parts_.of_vertex.size(); }

 private:
  components parts_;
};

/// How many of the links lie on a cycle of the model.
std::size_t count_on_cycles(const std::vector<cut_link>& links, const network& net);

}  // namespace tryst::sim::detail
