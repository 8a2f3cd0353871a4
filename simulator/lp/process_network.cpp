// A rank makes its own logical processes, and the wires that touch them. Only for a protocol that
// looks at all the processes does it make mirrors of the others, and every wire.
#include "lp/process_network.hpp"

#include "lp/mirror_lp.hpp"
#include "lp/node_lp.hpp"
#include "lp/partition_lp.hpp"
#include "lp/roles.hpp"
#include "lp/supervisor.hpp"
#include "recording/costs.hpp"

namespace tryst::sim::detail {
namespace {

/// What the ranks at the ends of one wire, or of one process, add to the report.
template <class Cost>
struct numbered_cost {
  std::uint64_t number = 0;
  Cost cost{};

  void persist(archive& saved) { saved(number, cost); }
};

/// Collective. Gives the first rank them all, in order of number.
template <class Cost>
std::vector<numbered_cost<Cost>> collect_costs(cluster& ranks,
                                               std::vector<numbered_cost<Cost>> own) {
  own = concatenate(ranks, std::move(own), cluster::audience::first);
  if (ranks.rank != 0) return {};
  const auto is_earlier = [](const auto& a, const auto& b) { return a.number < b.number; };
  if (ranks.size > 1) std::sort(own.begin(), own.end(), is_earlier);
  return own;
}

class process_network {
 public:
  process_network(const stretch& run, protocol& rules, protocol_traits traits)
      : run_(run), rules_(rules), all_(run, rules, traits.is_users), traits_(traits) {
    all_.has_controller = traits.has_controller;
    all_.by_node() ? build_for_nodes() : build_for_processors();
    if (recorder* log = run.watch.recording()) {
      for (const wire& line : wires_) {
        log->add_wire({line.from, line.to, line.capacity, line.carries,
                       line.sender->times_of(line.output).lookahead});
      }
    }
    for (const auto& each : own_) {
      all_.open_inbox(each->nodes.process(), has_no_other_thread(*each));
      all_.has_cycle = all_.has_cycle || each->on_cycle;
    }
    for (lp* each : shown_) each->open();
    if (traits.has_controller && run.hosts.ranks.rank == 0)
      all_.open_inbox(none, run.hosts.places.per_rank == 1);
  }

  ending run() {
    ending end{.horizon = run_.until};
    supervisor watching(all_, own_, shown_, rules_, end);
    process_set processes{
        own_.size(),
        [this](std::size_t place) { return all_.processor_of(own_[place]->nodes.process()); },
        [this](std::size_t place) { own_[place]->run(rules_); },
        [&] { return watching.resolve_stall(); }};
    processes.has_timers = all_.is_users;
    if (traits_.has_controller) {
      processes.controller = [this] {
        controller self(all_);
        try {
          rules_.control(self);
        } catch (...) {
          all_.blame("control()");
        }
      };
    }
    run_.hosts.run(processes);
    report(end.sync);
    return end;
  }

 private:
  /// Call in order of index.
  void add_process(std::unique_ptr<lp> made) {
    shown_.push_back(made.get());
    (made->is_here ? own_ : mirrors_).push_back(std::move(made));
  }

  /// `roles` match `shown_`.
  void give_roles(const std::vector<role>& roles) {
    for (std::size_t place = 0; place < shown_.size(); ++place) {
      shown_[place]->on_cycle = roles[place].on_cycle;
      shown_[place]->leads = roles[place].leads;
    }
  }

  /// A link has a wire to each logical process that it leads to, unless it stays in a coupled set.
  void build_for_nodes() {
    const network& net = run_.net;
    for (std::uint32_t index = 0; index < run_.processes.size(); ++index) {
      if (run_.hosts.is_here(all_.processor_of(index))) {
        add_process(std::make_unique<node_lp>(all_, index));
      } else if (traits_.looks_at_all) {
        add_process(std::make_unique<mirror_lp>(all_, index));
      }
    }
    struct port_counts {
      std::uint32_t outputs = 0;
      std::uint32_t inputs = 0;
      /// The latest link to it, and its wire if this rank has that.
      link_id link = none;
      wire* line = nullptr;
    };
    std::vector<port_counts> counts(run_.processes.size());
    std::vector<std::pair<std::uint32_t, std::uint32_t>> ends;
    for (link_id id = 0; id < net.model.links.size(); ++id) {
      const link_entry& link = net.model.links[id];
      const std::uint32_t from = run_.processes.process_of(link.from);
      for (node_id target = link.to; target < link.to + link.targets; ++target) {
        const std::uint32_t to = run_.processes.process_of(target);
        if (to == from && net.coupled.has(target)) continue;
        wire*& line = counts[to].line;
        if (std::exchange(counts[to].link, id) != id) {
          line = connect(ends.size(), {from, to, counts[from].outputs++, counts[to].inputs++},
                         link.capacity().value_or(run_.options.capacity));
          ends.emplace_back(from, to);
          if (line != nullptr)
            std::tie(line->carries, line->rank) = std::pair(id, net.ranks[target]);
        }
        if (line != nullptr && line->sender != nullptr && line->sender->is_here)
          static_cast<node_lp*>(line->sender)->send_by(*line, target);
      }
    }
    const std::vector<role> roles = find_roles(run_.processes.size(), ends);
    std::vector<role> of_shown;
    for (const lp* each : shown_) of_shown.push_back(roles[each->nodes.process()]);
    give_roles(of_shown);
  }

  void build_for_processors() {
    const hosts& hosted = run_.hosts;
    neighbours_ = find_neighbourhood(hosted.places, run_.net, run_.processes, hosted.ranks);
    boundaries_in_all_ = total(hosted.ranks, neighbours_.outward.size());
    const std::uint32_t first = traits_.looks_at_all ? 0 : hosted.first_here();
    const std::uint32_t count =
        traits_.looks_at_all ? hosted.places.processors : hosted.count_here();
    std::vector<inlet> ways;
    auto next = neighbours_.outward.begin();
    for (std::uint32_t index = first; index < first + count; ++index) {
      std::vector<const boundary*> outward;
      for (; next != neighbours_.outward.end() && next->from == index; ++next) {
        outward.push_back(&*next);
        ways.push_back({index, next->to, next->output, next->input});
      }
      if (hosted.is_here(index)) {
        add_process(std::make_unique<partition_lp>(all_, index, std::move(outward)));
      } else {
        add_process(std::make_unique<mirror_lp>(all_, index));
      }
    }
    std::vector<role> roles = find_own_roles(hosted.places, neighbours_, hosted.ranks);
    if (traits_.looks_at_all) {
      ways = concatenate(hosted.ranks, std::move(ways));
      roles = concatenate(hosted.ranks, std::move(roles));
    } else {
      std::copy_if(neighbours_.inward.begin(), neighbours_.inward.end(), std::back_inserter(ways),
                   [&](const inlet& each) { return !hosted.is_here(each.from); });
      std::sort(ways.begin(), ways.end(), [](const inlet& a, const inlet& b) {
        return std::tie(a.from, a.to) < std::tie(b.from, b.to);
      });
    }
    give_roles(roles);
    for (const inlet& each : ways) connect(wires_.size(), each, run_.options.capacity);
  }

  /// A wait costs as much as several messages, and one between processors as dozens. But processors
  /// that are all joined to each other have so many wires that each must start small.
  std::size_t first_capacity(bool is_local) const {
    const std::size_t between_processors =
        std::clamp<std::size_t>((1U << 18U) / std::max<std::size_t>(boundaries_in_all_, 1), 4, 32);
    if (rules_.first_capacity) return std::min(*rules_.first_capacity, most_capacity);
    return is_local ? 16 : between_processors;
  }

  /// Call in the order of each process's ports. Null if this rank has neither end.
  wire* connect(std::size_t index, const inlet& way, std::uint32_t capacity) {
    lp* const sender = find_process(shown_, way.from);
    lp* const receiver = find_process(shown_, way.to);
    if (sender == nullptr && receiver == nullptr) return nullptr;
    const std::uint32_t here = all_.processor_of(way.from);
    const std::uint32_t there = all_.processor_of(way.to);
    wire& line =
        wires_.emplace_back(static_cast<std::uint32_t>(index), way.from, way.to, here == there,
                            capacity == auto_capacity ? first_capacity(here == there) : capacity);
    line.output = way.output;
    line.input = way.input;
    line.sender = sender;
    line.receiver = receiver;
    line.growable = capacity == auto_capacity;
    line.is_slow = line.growable && traits_.has_slow_links && run_.options.schedule;
    if (all_.rank_of(way.from) != all_.rank_of(way.to)) line.span_ranks(run_.hosts, here, there);
    if (sender != nullptr) sender->io.add_output(line);
    if (receiver != nullptr) receiver->io.add_input(line);
    return &line;
  }

  /// Whether all that post to the process's inbox are on its own processor. The supervisor, the
  /// controller and the gateway are on the first processor of their rank.
  bool has_no_other_thread(const lp& process) const {
    const auto stays = [this](const auto& port) {
      const wire& line = *port.line;
      return line.far || all_.processor_of(line.from) == all_.processor_of(line.to);
    };
    return all_.processor_of(process.nodes.process()) == run_.hosts.first_here() &&
           std::ranges::all_of(process.io.inputs, stays) &&
           std::ranges::all_of(process.io.outputs, stays);
  }

  void report(sync_cost& sum) const {
    cluster& ranks = run_.hosts.ranks;
    for (auto& [number, cost] : collect_costs(ranks, own_link_costs())) {
      if (number % 2 == 0) {
        add_link(sum, std::move(cost));
      } else {
        sum.requests += sum.links.back().requests = cost.requests;
      }
    }
    std::vector<numbered_cost<process_cost>> own;
    for (const auto& each : own_) own.push_back({each->nodes.process(), each->io.report()});
    for (auto& each : collect_costs(ranks, std::move(own)))
      sum.processes.push_back(std::move(each.cost));
    sum.control_messages = total(ranks, all_.control_messages.load());
    sum.causality_errors = total(ranks, all_.causality_errors.load());
    sum.deadlocks += total(ranks, all_.deadlocks.load());
  }

  /// The sender's account of a wire has an even number. If the receiver is on another rank, its
  /// count of requests has the next.
  std::vector<numbered_cost<link_cost>> own_link_costs() const {
    std::vector<numbered_cost<link_cost>> costs;
    for (const wire& line : wires_) {
      const std::uint64_t number =
          2 * (all_.by_node() ? line.index : std::uint64_t{line.from} << 32U | line.to);
      const bool sends = line.sender != nullptr && line.sender->is_here;
      const bool receives = line.receiver != nullptr && line.receiver->is_here;
      if (!sends && !receives) continue;
      link_cost cost;
      if (sends) {
        cost = line.sender->io.outputs[line.output].cost;
        std::tie(cost.from, cost.to) = all_.ends_of(line);
        cost.capacity = line.capacity;
      }
      if (receives) cost.requests = line.receiver->io.inputs[line.input].requests;
      costs.push_back({sends ? number : number + 1, std::move(cost)});
    }
    return costs;
  }

  const stretch& run_;
  protocol& rules_;
  lp_context all_;
  protocol_traits traits_;
  neighbourhood neighbours_;
  std::size_t boundaries_in_all_ = 0;
  std::deque<wire> wires_;
  lp_list own_;
  lp_list mirrors_;
  /// Both of those, in order of index.
  std::vector<lp*> shown_;
};

}  // namespace

ending run_process_network(const stretch& run, protocol& rules, protocol_traits traits) {
  return process_network(run, rules, traits).run();
}

}  // namespace tryst::sim::detail
