// The lists of a model's nodes and links. A model that is a *part* (`model_part.hpp`) has the same
// numbers for them as the whole, but does not keep them all.
#pragma once

#include "base/id_ranges.hpp"
#include "model/kind.hpp"

namespace tryst::sim::detail {

using node_id = std::uint32_t;
using link_id = std::uint32_t;

inline constexpr std::uint32_t none = ~std::uint32_t{0};

struct node_entry {
  /// One of the model's `kinds`.
  const kind_base* what;
  std::uint32_t processor;  ///< `none` if not pinned.
  std::uint32_t group : 24;
  routing route : 8;

  const kind_base& base() const noexcept { return *what; }
  const profile& facts() const noexcept { return what->facts(); }
};

struct link_entry {
  enum class share_as : std::uint8_t { unstated, weight, probability, rest };

  /// The size of its buffer, if it states one.
  std::optional<std::uint32_t> capacity() const noexcept {
    return has_capacity ? std::optional(own_capacity) : std::nullopt;
  }

  node_id from;
  node_id to;
  std::uint32_t targets : 24;  ///< More than 1 for `name[*]`.
  share_as stated : 2;
  bool releases : 1;
  bool has_capacity : 1;
  outcome takes : 2;
  std::uint32_t own_capacity;
  double share;
  double delay;
};

/// What a link says of classes. Few say anything.
struct class_terms {
  /// Those that may take it, or none if all may.
  std::vector<std::string> only;
  std::string becomes;

  bool empty() const noexcept { return only.empty() && becomes.empty(); }
  friend bool operator==(const class_terms&, const class_terms&) = default;
};

class node_list {
 public:
  std::size_t size() const noexcept { return size_; }
  const node_entry& operator[](node_id id) const noexcept {
    if (firsts_.empty()) return entries_[id];
    const auto after = std::upper_bound(firsts_.begin(), firsts_.end(), id);
    return entries_[static_cast<std::size_t>(after - firsts_.begin()) - 1];
  }

  // A loop gives every entry in order. In a part, it gives a run of equal ones only once.
  auto begin() const noexcept { return entries_.begin(); }
  auto end() const noexcept { return entries_.end(); }

  // A list is built either node by node, or run by run.

  void add_each(std::size_t count, const node_entry& entry) {
    entries_.insert(entries_.end(), count, entry);
    size_ += count;
  }
  void set(node_id id, const node_entry& entry) noexcept { entries_[id] = entry; }

  void add_run(std::size_t count, const node_entry& entry) {
    set_from(static_cast<node_id>(size_), entry);
    size_ += count;
  }
  /// For this node and all after it. It must not come before the start of the last run.
  void set_from(node_id id, const node_entry& entry) {
    firsts_.push_back(id);
    entries_.push_back(entry);
  }

 private:
  std::vector<node_entry> entries_;
  /// The first node of each run.
  std::vector<node_id> firsts_;
  std::size_t size_ = 0;
};

class link_list {
 public:
  /// The first member and the size of a group.
  using group = std::pair<node_id, std::uint32_t>;

  /// `is_kept` is false for a link that leaves a node of another part.
  void add(const link_entry& link, bool is_kept);
  void reserve(std::size_t count) { entries_.reserve(count); }

  // These are of the links that are kept.

  const id_ranges& ids() const noexcept { return kept_; }
  const link_entry& operator[](link_id id) const noexcept {
    return entries_[entries_.size() == size_ ? id : kept_.index_of(id)];
  }
  auto begin() const noexcept { return entries_.begin(); }
  auto end() const noexcept { return entries_.end(); }

  // These are of all the links.

  std::size_t size() const noexcept { return size_; }
  bool releases(link_id id) const noexcept { return id < releases_.size() && releases_[id]; }
  bool has_fixed_capacity() const noexcept { return has_fixed_capacity_; }
  /// The groups that `name[*]` links lead to, each with its place in the order of first use.
  const std::map<group, std::uint32_t>& hubs() const noexcept { return hubs_; }

 private:
  std::vector<link_entry> entries_;
  id_ranges kept_;
  link_id size_ = 0;
  /// As far as the last link that does.
  std::vector<bool> releases_;
  bool has_fixed_capacity_ = false;
  std::map<group, std::uint32_t> hubs_;
};

}  // namespace tryst::sim::detail
