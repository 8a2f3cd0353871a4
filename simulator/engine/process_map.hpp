#pragma once

#include <span>
#include <vector>

#include "model/model_data.hpp"

namespace tryst::sim::detail {

/// Which logical process holds each node. Each holds a set of them, which may be empty.
///
/// It is asked for every job, about nodes anywhere in the model. So that it stays in the cache, it
/// has only as many bits for each node as the number of processes needs. For a model in parts it
/// has none, and it lists the nodes only of this rank's processes.
class process_map {
 public:
  /// `owners` gives each node's process.
  process_map(std::uint32_t processes, const std::vector<std::uint32_t>& owners);

  /// A process for each owner. `count` of them, from `first` on, are on this rank.
  process_map(node_division sliced, std::uint32_t first, std::uint32_t count);

  std::uint32_t size() const noexcept { return sliced_ ? sliced_->owners() : listed(); }
  std::uint32_t process_of(node_id id) const noexcept {
    return sliced_ ? sliced_->owner_of(id) : owner(words_.data(), width_, mask_, id);
  }

  /// How many processes it lists the nodes of, and the place of one among them.
  std::uint32_t listed() const noexcept { return static_cast<std::uint32_t>(starts_.size() - 1); }
  std::uint32_t place_of(std::uint32_t process) const noexcept { return process - first_; }
  std::span<const node_id> nodes_at(std::uint32_t place) const noexcept {
    return {members_.data() + starts_[place], members_.data() + starts_[place + 1]};
  }
  /// In the order of the model. The process must be listed.
  std::span<const node_id> nodes_of(std::uint32_t process) const noexcept {
    return nodes_at(place_of(process));
  }

 private:
  friend class membership;

  static std::uint32_t owner(const std::uint64_t* words, std::uint64_t width, std::uint32_t mask,
                             node_id id) noexcept {
    const std::uint64_t bit = id * width;
    return static_cast<std::uint32_t>(words[bit / 64] >> (bit % 64)) & mask;
  }

  /// The bits for each node: a power of 2, or 0 if it needs no table.
  std::uint64_t width_;
  std::uint32_t mask_;
  std::vector<std::uint64_t> words_;
  std::optional<node_division> sliced_;
  std::uint32_t first_ = 0;
  std::vector<std::uint32_t> starts_;
  std::vector<node_id> members_;
};

/// Tells quickly whether one process holds a node. The map must outlive it.
class membership {
 public:
  membership(const process_map& processes, std::uint32_t process) noexcept
      : words_(processes.words_.data()),
        width_(processes.width_),
        mask_(processes.mask_),
        process_(process),
        sliced_(processes.sliced_ ? &*processes.sliced_ : nullptr) {}

  bool has(node_id id) const noexcept {
    if (width_ == 0) return sliced_ == nullptr || sliced_->owner_of(id) == process_;
    return process_map::owner(words_, width_, mask_, id) == process_;
  }

 private:
  const std::uint64_t* words_;
  std::uint64_t width_;
  std::uint32_t mask_;
  std::uint32_t process_;
  const node_division* sliced_;
};

}  // namespace tryst::sim::detail
