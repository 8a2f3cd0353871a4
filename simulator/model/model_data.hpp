#pragma once

#include <tryst/sim/result.hpp>
#include <unordered_set>

#include "model/model_part.hpp"
#include "random/stream.hpp"

namespace tryst::sim::detail {

inline constexpr std::size_t most_nodes =
    16'000'000;  // A job's identity has 24 bits for its maker.
inline constexpr std::size_t most_links = 64'000'000;
inline constexpr std::uint32_t most_processors = 256;
inline constexpr std::uint32_t most_cores = 1024;
inline constexpr std::uint32_t most_replications = 1'000'000;
inline constexpr std::uint32_t most_capacity = 1U << 24U;

struct group_entry {
  std::string name;
  node_id first;
  std::uint32_t count;
  bool indexed;
  std::uint64_t name_hash = hash_text(name);
};

/// Something wrong with a model, and where. At most one of the three places is set.
struct problem {
  std::string message;
  node_id node = none;
  link_id link = none;
  std::string option{};

  void persist(archive& saved) { saved(message, node, link, option); }
};

struct model_data {
  std::string name;
  std::map<std::string, double> params;
  std::vector<group_entry> groups;
  std::unordered_set<std::string> names;
  /// They keep alive what the nodes point to.
  std::vector<kind> kinds;
  node_list nodes;
  link_list links;
  /// Set if this rank holds only a part of the model.
  std::optional<model_part> part;
  /// For each run of links that have the same terms, and the first link of each. The first terms
  /// are empty.
  std::vector<class_terms> terms{1};
  std::vector<link_id> terms_from{0};
  /// Of the keys that a file gave to users' own kinds, whose states cannot be hashed.
  std::uint64_t custom_keys = 0;
  /// From reading the files that it names, such as that rows of a log were left out.
  std::vector<std::string> warnings;
  /// Set for a model from a file: puts the file, line and column to a problem.
  std::function<std::string(const problem&)> locate;

  /// The entry for a node of this kind, which the model keeps from now on.
  node_entry entry_for(const kind& what, std::uint32_t group, const node_options& options);

  const class_terms& terms_of(link_id link) const noexcept {
    const auto after = std::upper_bound(terms_from.begin(), terms_from.end(), link);
    return terms[static_cast<std::size_t>(after - terms_from.begin()) - 1];
  }

  /// Made on demand, so that a million nodes need not store theirs.
  std::string name_of(node_id id) const;
  /// The same as `hash_text(name_of(id))`, and quicker.
  std::uint64_t hash_of_name(node_id id) const noexcept;
  std::string target_of(const link_entry& link) const;
};

/// The groups that `count` made.
std::vector<group_result> groups_of(const model_data& model);

}  // namespace tryst::sim::detail
