// Results and checkpoints keep these hashes, so what goes into them must never change.
#pragma once

#include "model/entries.hpp"

namespace tryst::sim::detail {

struct model_data;

/// A hash of all the nodes and links.
std::uint64_t hash_of(const model_data& model);
/// A hash of each node or group, by name. Empty if there are very many.
std::map<std::string, std::uint64_t> hash_of_each_group(const model_data& model);

std::uint64_t hash_of(const kind_base& what);

/// Takes every node of a model in order, and then every link.
class model_hasher {
 public:
  /// The model must have all its groups.
  explicit model_hasher(const model_data& model);

  void add(const node_entry& node, std::uint64_t of_kind) noexcept;
  void add(const link_entry& link) noexcept;

  std::uint64_t so_far() const noexcept { return hash_; }
  /// By group. Empty if there are very many.
  std::span<const std::uint64_t> of_groups() const noexcept { return of_groups_; }

 private:
  std::uint64_t hash_;
  std::vector<std::uint64_t> of_groups_;
};

}  // namespace tryst::sim::detail
