#include "partition/lookahead.hpp"

#include <cmath>
#include <map>

#include "base/min_heap.hpp"
#include "partition/cut_links.hpp"

namespace tryst::sim::detail {
namespace {

/// The first of a link's targets, and their number.
using target_range = std::pair<node_id, std::uint32_t>;

/// What the sender of a boundary tells its receiver.
struct announcement {
  inlet way{};
  std::vector<target_range> targets;

  void persist(archive& saved) { saved(way, targets); }
};

/// What the receiver answers.
struct acknowledgement {
  inlet way;
  tick onward;
};

/// The least time from a job's entering a processor to its reaching each of the processor's nodes
/// (Dijkstra, 1959).
class entry_depths {
 public:
  entry_depths(const network& net, std::span<const node_id> nodes,
               const std::vector<target_range>& entrances)
      : net_(net), nodes_(nodes), depths_(nodes.size(), never) {
    for (const target_range& each : entrances) reach(each, 0);
    while (!frontier_.empty()) {
      const auto [depth, at] = frontier_.pop();
      if (at.second > 1) {
        if (depth == of_groups_[at]) enter_group(at, depth);
      } else if (depth == of(at.first)) {
        leave(at.first, depth);
      }
    }
  }

  tick of(node_id own) const noexcept { return depths_[place_of(own)]; }

 private:
  struct reached {
    tick depth;
    target_range at;
    tick key() const noexcept { return depth; }
  };

  /// That of the first node that is not before `id`.
  std::size_t place_of(node_id id) const noexcept {
    // A processor's nodes are often one run.
    if (const std::size_t guess = id - nodes_[0]; guess < nodes_.size() && nodes_[guess] == id)
      return guess;
    return static_cast<std::size_t>(std::ranges::lower_bound(nodes_, id) - nodes_.begin());
  }

  void reach(target_range targets, tick depth) {
    const std::size_t place = place_of(targets.first);
    if (place == nodes_.size() || nodes_[place] >= targets.first + targets.second) return;
    tick& least =
        targets.second > 1 ? of_groups_.try_emplace(targets, never).first->second : depths_[place];
    if (depth < least) frontier_.push({least = depth, targets});
  }

  void enter_group(target_range group, tick depth) {
    for (const node_id id : nodes_.subspan(place_of(group.first))) {
      if (id >= group.first + group.second) break;
      reach({id, 1}, depth);
    }
  }

  void leave(node_id id, tick depth) {
    // An event at one of some coupled nodes is an event at them all.
    if (net_.coupled.has(id)) {
      const std::span<const node_id> set = net_.coupled.set_of(id);
      reach({set[(net_.coupled.place_in_set(id) + 1) % set.size()], 1}, depth);
    }
    for (const graph::edge& each : net_.edges.from(id)) {
      if (!net_.carries_jobs(each)) continue;
      const link_entry& link = net_.model.links[each.link];
      reach({link.to, link.targets}, bound_after(depth, net_.least_hop(each)));
    }
  }

  const network& net_;
  std::span<const node_id> nodes_;
  /// By place among the nodes.
  std::vector<tick> depths_;
  std::map<target_range, tick> of_groups_;
  min_heap<reached> frontier_;
};

/// A bound on an arrival at another node that comes at least `gap.time` after its cause, and has at
/// least `gap.rank` if it comes no later.
stamp effect_of(stamp cause, stamp gap) noexcept {
  const tick time = bound_after(cause.time, gap.time);
  return time == never ? end_of_time : std::max(just_after(cause), stamp{time, gap.rank});
}

}  // namespace

class boundary_finder {
 public:
  boundary_finder(const placement& places, const network& net, const process_map& processes,
                  cluster& ranks)
      : places_(places),
        net_(net),
        processes_(processes),
        ranks_(ranks),
        cut_(places, net, places.first_on(ranks.rank), places.first_on(ranks.rank + 1)) {}

  neighbourhood find() {
    learn_of_inlets();
    for (const auto& [from, receivers] : cut_.receivers()) measure(from, receivers);
    learn_of_receivers();
    return std::move(found_);
  }

 private:
  void learn_of_inlets() {
    std::map<std::uint32_t, std::vector<announcement>> by_rank;
    for (const auto& [from, receivers] : cut_.receivers()) {
      for (std::uint32_t output = 0; const std::uint32_t to : receivers) {
        by_rank[places_.rank_of(to)].push_back(
            {{from, to, output++, 0}, targets_of(cut_.between(from, to))});
      }
    }
    std::map<std::uint32_t, std::uint32_t> inputs;
    for (auto& [rank, announced] : exchange_values(ranks_, std::move(by_rank))) {
      for (auto& [way, targets] : announced) {
        way.input = inputs[way.to]++;
        found_.inward.push_back(way);
        entrances_[way.to].insert(entrances_[way.to].end(), targets.begin(), targets.end());
      }
    }
  }

  std::vector<target_range> targets_of(const std::vector<cut_link>& links) const {
    std::vector<target_range> targets;
    for (const cut_link& each : links) {
      const link_entry& link = net_.model.links[each.edge.link];
      if (targets.empty() || targets.back() != target_range(link.to, link.targets))
        targets.emplace_back(link.to, link.targets);
    }
    std::sort(targets.begin(), targets.end());
    targets.erase(std::unique(targets.begin(), targets.end()), targets.end());
    return targets;
  }

  void measure(std::uint32_t from, const std::set<std::uint32_t>& receivers) {
    const std::span<const node_id> nodes = processes_.nodes_of(from);
    const entry_depths depths(net_, nodes, entrances_[from]);
    tick& least = least_lookaheads_.try_emplace(from, never).first->second;
    for (std::uint32_t output = 0; const std::uint32_t to : receivers) {
      boundary& between = found_.outward.emplace_back();
      between.from = from;
      between.to = to;
      between.output = output++;
      for (const cut_link& each : cut_.between(from, to))
        add_crossing(between, each, depths.of(each.from));
      std::sort(between.crossings_.begin(), between.crossings_.end(),
                [](const auto& a, const auto& b) {
                  return std::tie(a.least, a.rank) < std::tie(b.least, b.rank);
                });
      between.choose_whom_to_ask(nodes.size());
      between.crossings_.shrink_to_fit();
      least = std::min(least, between.least_lookahead_);
    }
  }

  void add_crossing(boundary& between, const cut_link& link, tick depth) const {
    const tick delay = net_.time.to_ticks(net_.model.links[link.edge.link].delay);
    const tick lookahead = net_.least_hop(link.edge);
    const tick stay =
        net_.has_lookahead_by_link(link.from) ? net_.least_stay(link.edge.link) : never;
    const tick through = bound_after(depth, lookahead);
    between.crossings_.push_back({net_.uses_timers(link.from) ? delay : lookahead, link.rank,
                                  link.from, stay, delay, depth, through});
    between.least_lookahead_ = std::min(between.least_lookahead_, through);
  }

  void learn_of_receivers() {
    std::map<std::uint32_t, std::vector<acknowledgement>> by_rank;
    for (const inlet& each : found_.inward) {
      by_rank[places_.rank_of(each.from)].push_back(
          {each, least_lookaheads_.try_emplace(each.to, never).first->second});
    }
    for (const auto& [rank, answers] : exchange_values(ranks_, std::move(by_rank))) {
      for (const auto& [way, onward] : answers) {
        boundary& between = std::partition_point(
            found_.outward.begin(), found_.outward.end(),
            [from = way.from](const boundary& each) { return each.from < from; })[way.output];
        between.input = way.input;
        between.onward = onward;
      }
    }
  }

  const placement& places_;
  const network& net_;
  const process_map& processes_;
  cluster& ranks_;
  cut_links cut_;
  // Each is by processor of this rank.
  std::map<std::uint32_t, std::vector<target_range>> entrances_;
  std::map<std::uint32_t, tick> least_lookaheads_;
  neighbourhood found_;
};

neighbourhood find_neighbourhood(const placement& places, const network& net,
                                 const process_map& processes, cluster& ranks) {
  return boundary_finder(places, net, processes, ranks).find();
}

// Asking a node gives a better bound than its kind does, but only if every node with so little
// lookahead is asked. The least of n such bounds lets about nodes / n events run, and a message
// costs as much as a hundred questions.
void boundary::choose_whom_to_ask(std::size_t nodes) {
  constexpr std::size_t few = 64;
  const auto tight = static_cast<std::size_t>(std::count_if(
      crossings_.begin(), crossings_.end(), [](const crossing& each) { return each.least <= 1; }));
  const std::size_t asked = tight <= few || tight * tight <= 100 * nodes ? std::max(tight, few) : 0;
  for (; crossings_.size() > asked; crossings_.pop_back()) {
    const crossing& last = crossings_.back();
    after_event_ = std::min(after_event_, stamp{last.least, last.rank});
    after_input_ = std::min(after_input_, stamp{last.through, last.rank});
  }
}

stamp boundary::lower_bound(const node_set& nodes, stamp next_event, stamp inputs) const {
  const stamp earliest = std::min(next_event, inputs);
  stamp best = std::min(effect_of(next_event, after_event_), effect_of(inputs, after_input_));
  for (const crossing& each : crossings_) {
    if (stamp{bound_after(earliest.time, each.least), each.rank} >= best) break;
    const stamp entering =
        each.depth == 0 ? inputs : stamp{bound_after(inputs.time, each.depth), 0};
    const stamp arrival = std::min(next_event, entering);
    // If the node's rank has passed in this tick, its next arrival is in a later one.
    const tick next_arrival =
        bound_after(arrival.time, arrival.rank > nodes.net().ranks[each.node] ? 1 : 0);
    const node& sender = nodes[each.node];
    const tick leaves = each.stay == never ? sender.earliest_departure(next_arrival)
                                           : sender.earliest_departure(next_arrival, each.stay);
    best = std::min(best, stamp{bound_after(leaves, each.delay), each.rank});
  }
  return best;
}

}  // namespace tryst::sim::detail
