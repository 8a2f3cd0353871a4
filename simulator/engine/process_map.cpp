#include "engine/process_map.hpp"

#include <bit>
#include <numeric>

namespace tryst::sim::detail {

process_map::process_map(std::uint32_t processes, const std::vector<std::uint32_t>& owners)
    : width_(processes <= 1
                 ? 0
                 : std::bit_ceil(static_cast<std::uint64_t>(std::bit_width(processes - 1)))),
      mask_(static_cast<std::uint32_t>((std::uint64_t{1} << width_) - 1)),
      words_(owners.size() * width_ / 64 + 1),
      starts_(processes + 1),
      members_(owners.size()) {
  for (const std::uint32_t owner : owners) ++starts_[owner];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (auto id = static_cast<node_id>(owners.size()); id-- > 0;) {
    members_[--starts_[owners[id]]] = id;
    words_[id * width_ / 64] |= std::uint64_t{owners[id]} << (id * width_ % 64);
  }
}

process_map::process_map(node_division sliced, std::uint32_t first, std::uint32_t count)
    : width_(0), mask_(0), sliced_(std::move(sliced)), first_(first), starts_{0} {
  for (std::uint32_t process = first; process < first + count; ++process) {
    for (const node_id id : sliced_->nodes_of(process)) members_.push_back(id);
    starts_.push_back(static_cast<std::uint32_t>(members_.size()));
  }
}

}  // namespace tryst::sim::detail
