// A model that is too large for one rank is read in *parts*, one on each rank.
//
// Every rank goes through the whole file, and so finds the same mistakes and the same hash. But it
// keeps only its own nodes, and the links that leave them. Of any other node it knows the name and
// a *likeness*: a kind with the same classes, attributes and route, and the same facts of yes or
// no. The likeness's numbers, such as its service time, may be those of another node.
#pragma once

#include <stdexcept>

#include "base/cluster.hpp"
#include "model/entries.hpp"
#include "model/model_hash.hpp"
#include "model/node_division.hpp"

namespace tryst::sim::detail {

/// Thrown on every rank at once, when something can be done only with the whole model. The message
/// is a clause that says what.
struct needs_whole_model : std::runtime_error {
  using std::runtime_error::runtime_error;
};

class model_part {
 public:
  /// The cluster must outlive it.
  model_part(cluster& ranks, node_division division);

  cluster& ranks() const noexcept { return *ranks_; }
  /// Its owners are the ranks.
  const node_division& division() const noexcept { return division_; }
  const id_ranges& own() const noexcept { return own_; }

  // The model is built in this order: each group and then its members, one by one; `end_nodes`;
  // and the links.

  void add_group(model_data& model, std::size_t count, const node_entry& entry);
  void set_member(model_data& model, node_id id, const kind& what, const node_options& options);
  void end_nodes(const model_data& model);
  void add_link(model_data& model, const link_entry& link);

  const model_hasher& hashes() const noexcept { return *hashes_; }
  bool has_pins() const noexcept { return has_pins_; }
  /// Of all the links to one node, those that lead to another part.
  std::uint64_t cut_links() const noexcept { return cut_links_; }

 private:
  cluster* ranks_;
  node_division division_;
  id_ranges own_;
  /// Of the latest group.
  std::map<std::uint64_t, node_entry> likenesses_;
  /// Until `end_nodes`: the hash of each group's first kind, and then of its members' own.
  std::vector<std::vector<std::uint64_t>> kind_hashes_;
  std::optional<model_hasher> hashes_;
  bool has_pins_ = false;
  std::uint64_t cut_links_ = 0;
};

}  // namespace tryst::sim::detail
