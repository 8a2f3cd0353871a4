// Most nodes send every job by one rule over all their links. A node has a *route table* if the
// choice depends on a job's class or outcome, or on the state of the targets.
#pragma once

#include <array>

#include "base/class_map.hpp"
#include "model/graph.hpp"

namespace tryst::sim::detail {

class network;

inline bool reads_targets(routing route) noexcept {
  return route == routing::shortest || route == routing::first_free;
}

/// A link that a job may take.
struct way {
  /// Its place among the node's outputs.
  std::uint32_t output;
  /// The job's class from there on, or `none` if that stays.
  std::uint32_t becomes;
  double share;
  /// Random routing takes the first way whose threshold is above a 63-bit draw.
  std::uint64_t threshold;

  std::uint32_t class_after(std::uint32_t before) const noexcept {
    return becomes != none ? becomes : before;
  }
};

/// The links that are open to jobs of some classes with one outcome, and that carry any.
struct lane {
  std::vector<way> ways{};
  routing route = routing::random;
  /// Under `alternate` each lane has its own turn. That is a digit of the node's one number, and
  /// this is the value of its place.
  std::uint32_t stride = 1;
  /// As for `sharing`. It matters only if some job comes to use the lane.
  std::string fault{};
};

class route_table {
 public:
  route_table(const network& net, node_id id);

  /// Null if no link is open to such a job.
  const lane* find(std::uint32_t job_class, outcome how = outcome::served) const noexcept {
    const auto index = static_cast<std::size_t>(how);
    const std::uint32_t* const own = named_[index].find(job_class);
    const std::uint32_t place = own != nullptr ? *own : others_[index];
    return place != none ? &lanes_[place] : nullptr;
  }

  /// How many messages the departure of a served job makes.
  std::uint32_t copies(std::uint32_t job_class) const noexcept {
    const lane* const open = find(job_class);
    if (open == nullptr) return 0;
    return open->route == routing::all ? static_cast<std::uint32_t>(open->ways.size()) : 1;
  }

  std::span<const lane> lanes() const noexcept { return lanes_; }
  /// Whether any link takes jobs with that outcome.
  bool takes(outcome how) const noexcept { return takes_[static_cast<std::size_t>(how)]; }
  /// How many values the node's turn can have.
  std::uint64_t turns() const noexcept { return turns_; }

 private:
  static constexpr std::size_t outcomes = 4;

  void add_lanes(const network& net, node_id id, outcome how);
  std::uint32_t add_lane(const network& net, node_id id, const std::vector<std::uint32_t>& outputs,
                         routing route);

  std::vector<lane> lanes_;
  // By outcome: the lanes of the classes that links name, and that of any other.
  std::array<class_map<std::uint32_t>, outcomes> named_;
  std::array<std::uint32_t, outcomes> others_{none, none, none, none};
  std::array<bool, outcomes> takes_{};
  std::uint64_t turns_ = 1;
};

class route_tables {
 public:
  /// Gives the node a table if it needs one, and then sets the `shares` of its links.
  bool add_if_needed(const network& net, node_id id, sparse_array<double>& shares);

  bool empty() const noexcept { return tables_.empty(); }
  /// Null if the node has none.
  const route_table* find(node_id id) const noexcept {
    return empty() || places_[id] == 0 ? nullptr : &tables_[places_[id] - 1];
  }
  /// Whether some link takes the node's jobs that were not served.
  bool has_exits(node_id id) const noexcept {
    const route_table* const table = find(id);
    return table != nullptr && (table->takes(outcome::dropped) || table->takes(outcome::reneged) ||
                                table->takes(outcome::baulked));
  }
  /// Whether it is a server, and sends served jobs to a node that blocks.
  bool may_be_blocked(node_id id) const noexcept { return !empty() && may_be_blocked_[id]; }

 private:
  bool leads_to_blocking(const network& net, const graph::edge& edge);

  std::vector<route_table> tables_;
  /// By node, counted from 1.
  sparse_array<std::uint32_t> places_;
  std::vector<bool> may_be_blocked_;
  /// By hub: whether any of its members blocks.
  std::map<graph::vertex, bool> hub_blocks_;
};

}  // namespace tryst::sim::detail
