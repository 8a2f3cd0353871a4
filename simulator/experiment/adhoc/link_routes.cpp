#include "experiment/adhoc/link_routes.hpp"

namespace tryst::sim::detail {

void link_routes::add_reader(std::size_t link, std::uint32_t rank) {
  readers_[link].insert(rank);
  reading_.insert(rank);
}

std::vector<space_time::record> link_routes::swap(
    cluster& ranks, std::span<const space_time::record> written) const {
  using batch = std::vector<space_time::record>;
  std::map<std::uint32_t, batch> leaving;
  for (const space_time::record& each : written) {
    const auto found = readers_.find(each.link);
    if (found == readers_.end()) continue;
    for (const std::uint32_t rank : found->second) leaving[rank].push_back(each);
  }
  // An empty batch goes too, so that a reader knows when it has heard all.
  for (const std::uint32_t rank : reading_) ranks.tell(rank, to_bytes(leaving[rank]));
  batch come;
  for (const std::uint32_t rank : writing_) {
    const auto heard = from_bytes<batch>(ranks.hear(rank));
    come.insert(come.end(), heard.begin(), heard.end());
  }
  return come;
}

}  // namespace tryst::sim::detail
