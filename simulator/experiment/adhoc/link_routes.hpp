// Carries writes to the parts of the space-time memory that other ranks hold.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <span>
#include <vector>

#include "experiment/adhoc/space_time.hpp"
#include "transport/cluster.hpp"

namespace tryst::sim::detail {

/// One rank's neighbours: the others that read a link which it writes, or write one that it reads.
class link_routes {
 public:
  void add_reader(std::size_t link, std::uint32_t rank);
  void add_writer(std::uint32_t rank) { writing_.insert(rank); }

  /// Collective over the neighbours. Sends each record to the ranks that read its link, and
  /// returns the records that came for this one.
  std::vector<space_time::record> swap(cluster& ranks,
                                       std::span<const space_time::record> written) const;

 private:
  /// By link.
  std::map<std::size_t, std::set<std::uint32_t>> readers_;
  std::set<std::uint32_t> reading_;
  std::set<std::uint32_t> writing_;
};

}  // namespace tryst::sim::detail
