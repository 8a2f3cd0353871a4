#pragma once

#include "base/sparse_array.hpp"
#include "nodes/coupled/coupled_set.hpp"

namespace tryst::sim::detail {

/// Owns what takes the events of each node: the node itself, or the coupled set that it is in.
class node_table {
 public:
  explicit node_table(const network& net)
      : own_(net.own()), coupled_(net.coupled), slots_(net.size(), !net.model.part) {}
  node_table(const node_table&) = delete;
  node_table& operator=(const node_table&) = delete;
  ~node_table() {
    for (const node_id id : own_) {
      if (coupled_.leader_of(id) == id) delete slots_[id];
    }
  }

  /// By node. Each is null until it has been put there.
  node* const* slots() const noexcept { return slots_.data(); }
  /// The node itself, or null.
  node* find(node_id id) const noexcept {
    return coupled_.has(id) && slots_[id] != nullptr
               ? &static_cast<coupled_set*>(slots_[id])->member(id)
               : slots_[id];
  }

  /// It takes the place of any with the same identity.
  node& put(std::unique_ptr<node> made) noexcept {
    const node_id id = made->id();
    delete std::exchange(slots_[id], made.release());
    if (coupled_.has(id)) {
      for (const node_id member : coupled_.set_of(id)) slots_[member] = slots_[id];
    }
    return *slots_[id];
  }

 private:
  const id_ranges& own_;
  const coupling& coupled_;
  sparse_array<node*> slots_;
};

}  // namespace tryst::sim::detail
