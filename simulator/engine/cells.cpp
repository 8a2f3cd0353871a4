#include "engine/cells.hpp"

#include <array>
#include <bit>
#include <iterator>
#include <optional>
#include <utility>

namespace tryst::sim::detail {
namespace {

/// So that a time within a window fits in 32 bits.
constexpr tick longest_window = tick{1} << 31U;

class cell_finder {
 public:
  cell_finder(const network& net, std::size_t most_nodes)
      : net_(net), most_nodes_(most_nodes), hops_(net.model.links.size()) {
    for (const node_id id : net.own()) {
      // A job that leaves at a timer may leave at once.
      const tick stay = net.uses_timers(id) ? 0 : net.lookaheads[id];
      for (const output& via : net.outputs(id)) {
        const tick hop = via.carries_jobs ? bound_after(stay, via.delay) : never;
        hops_[via.link] = static_cast<std::uint32_t>(std::min(hop, longest_window));
        if (via.target < id) least_backwards_ = std::min(least_backwards_, hop);
      }
    }
  }

  /// The shortest hop in each doubling, in rising order.
  std::vector<tick> windows() const {
    std::array<tick, 33> least{};
    least.fill(longest_window);
    for (const link_id id : net_.model.links.ids()) {
      const std::uint32_t hop = hops_[id];
      tick& known = least[static_cast<std::size_t>(std::bit_width(hop))];
      known = std::min<tick>(known, hop);
    }
    std::sort(least.begin(), least.end());
    std::vector<tick> found;
    std::unique_copy(std::upper_bound(least.begin(), least.end(), 0), least.end(),
                     std::back_inserter(found));
    return found;
  }

  /// Whether each node is a cell, and the model's order will do.
  bool is_in_order(tick window) const noexcept { return window <= least_backwards_; }

  bool has_short_cut(tick window, const process_map& processes) const {
    if (processes.size() == 1) return false;
    for (const link_id id : net_.model.links.ids()) {
      const link_entry& link = net_.model.links[id];
      // A group is likely to have members elsewhere.
      if (hops_[id] < window &&
          (link.targets > 1 || processes.process_of(link.from) != processes.process_of(link.to)))
        return true;
    }
    return false;
  }

  /// Upstream cells come last. Otherwise the order is near to the reverse of the model's, because
  /// the search goes against the links.
  std::optional<components> cells_for(tick window) {
    if (!backwards_) backwards_ = net_.edges.reversed();
    components found = find_components(*backwards_, [&](const graph::edge& each) {
      return each.link == none || hops_[each.link] < window;
    });
    for (std::uint32_t index = 0; index < found.size(); ++index) {
      if (found[index].size() > most_nodes_) return std::nullopt;
    }
    return found;
  }

 private:
  const network& net_;
  std::size_t most_nodes_;
  /// By link: the least time from an event to an arrival that it causes there.
  sparse_array<std::uint32_t> hops_;
  tick least_backwards_ = never;
  std::optional<graph> backwards_;
};

}  // namespace

cell_map::cell_map(const network& net, const process_map& processes, std::size_t most_nodes_in_cell)
    : cells(processes.listed()) {
  if (!net.coupled.empty()) return;
  cell_finder finder(net, most_nodes_in_cell);
  const std::vector<tick> windows = finder.windows();
  // A longer window has larger cells, so those that will do come first.
  const auto too_long = std::partition_point(windows.begin(), windows.end(), [&](tick each) {
    return finder.is_in_order(each) || finder.cells_for(each);
  });
  if (too_long == windows.begin()) return;
  window = *std::prev(too_long);
  has_short_cut = finder.has_short_cut(window, processes);
  places = sparse_array<place>(net.size(), !net.model.part);
  if (finder.is_in_order(window)) {
    for (const node_id id : net.own())
      places[id] = {cells[processes.place_of(processes.process_of(id))]++, net.ranks[id]};
    return;
  }
  const components found = *finder.cells_for(window);
  std::vector<std::uint32_t> latest(processes.listed(), none);
  for (std::uint32_t index = found.size(); index-- > 0;) {
    for (const graph::vertex id : found[index]) {
      if (net.edges.is_hub(id)) continue;
      const std::uint32_t process = processes.place_of(processes.process_of(id));
      cells[process] += static_cast<std::uint32_t>(std::exchange(latest[process], index) != index);
      places[id] = {cells[process] - 1, net.ranks[id]};
    }
  }
}

}  // namespace tryst::sim::detail
