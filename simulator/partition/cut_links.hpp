// The links that carry jobs from one processor to another.
#pragma once

#include <map>
#include <set>

#include "partition/placement.hpp"

namespace tryst::sim::detail {

/// A link to a group is cut once for each processor that has some of the group.
struct cut_link {
  node_id from;
  graph::edge edge;
  std::uint32_t to_processor;
  /// The least among the link's targets there.
  std::uint32_t rank;
};

/// Those that leave some processors. It keeps a link to a group only once, and so stays as small as
/// their own part of the model.
class cut_links {
 public:
  /// For the processors from `first` up to `end`, whose nodes the network must hold.
  cut_links(const placement& places, const network& net, std::uint32_t first, std::uint32_t end);

  /// By processor, for those that have any: the processors that its links lead to.
  const std::map<std::uint32_t, std::set<std::uint32_t>>& receivers() const noexcept {
    return receivers_;
  }
  /// In the order of their senders.
  std::vector<cut_link> between(std::uint32_t from, std::uint32_t to) const;

 private:
  /// By hub: the least rank among its members on each processor, as far as the network knows it.
  std::vector<std::map<std::uint32_t, std::uint32_t>> hubs_;
  std::map<std::uint32_t, std::set<std::uint32_t>> receivers_;
  /// By sender and receiver.
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::vector<cut_link>> to_nodes_;
  /// By sender, and then by hub.
  std::map<std::uint32_t, std::map<std::uint32_t, std::vector<cut_link>>> to_groups_;
};

/// All those of a whole model, in the order of their senders.
std::vector<cut_link> find_cut_links(const placement& places, const network& net);

/// All of the report but the `processors`. For a model in parts it is collective.
placement_result describe_cut(const placement& places, const network& net);

}  // namespace tryst::sim::detail
