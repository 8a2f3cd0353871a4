#include "lp/process_network.hpp"

#include <numeric>

#include "lp/node_lp.hpp"
#include "lp/partition_lp.hpp"
#include "lp/supervisor.hpp"
#include "partition/processor_graph.hpp"
#include "recording/costs.hpp"

namespace tryst::sim::detail {
namespace {

class process_network {
 public:
  process_network(const stretch& run, protocol& rules, protocol_traits traits)
      : run_(run),
        rules_(rules),
        all_(run, rules, traits.is_users),
        traits_(traits),
        is_shared_(run.processes.size()) {
    all_.by_node() ? build_for_nodes() : build_for_processors();
    choose_leaders();
    if (recorder* log = run.watch.recording()) {
      for (const wire& line : wires_) {
        log->add_wire({line.from, line.to, line.capacity, line.carries,
                       members_[line.from]->times_of(line.output).lookahead});
      }
    }
    // The supervisor, the controller and the gateway are on the first processor of their rank.
    for (std::uint32_t index = 0; index < members_.size(); ++index) {
      const std::uint32_t processor = all_.processor_of(index);
      all_.inboxes.emplace_back(run.hosts, processor,
                                processor % run.hosts.places.per_rank == 0 && !is_shared_[index]);
      members_[index]->open();
      all_.has_cycle = all_.has_cycle || members_[index]->on_cycle;
    }
    if (traits.has_controller)
      all_.inboxes.emplace_back(run.hosts, 0, run.hosts.places.per_rank == 1);
  }

  ending run() {
    ending end{.horizon = run_.until};
    supervisor watching(all_, members_, rules_, end);
    process_set processes{
        members_.size(),
        [this](std::size_t index) { return all_.processor_of(static_cast<std::uint32_t>(index)); },
        [this](std::size_t index) { members_[index]->run(rules_); },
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
    watching.share_ports();
    report(end.sync);
    return end;
  }

 private:
  /// A link has a wire to each logical process that it leads to, unless it stays in a coupled set.
  void build_for_nodes() {
    const network& net = run_.net;
    std::vector<node_lp*> processes;
    for (std::uint32_t index = 0; index < run_.processes.size(); ++index) {
      auto made = std::make_unique<node_lp>(all_, index);
      processes.push_back(made.get());
      members_.push_back(std::move(made));
    }
    // By logical process: the latest wire to it.
    std::vector<const wire*> latest(members_.size());
    for (link_id id = 0; id < net.model.links.size(); ++id) {
      const link_entry& link = net.model.links[id];
      const std::uint32_t from = run_.processes.process_of(link.from);
      for (node_id target = link.to; target < link.to + link.targets; ++target) {
        const std::uint32_t to = run_.processes.process_of(target);
        if (to == from && net.coupled.has(target)) continue;
        if (latest[to] == nullptr || latest[to]->carries != id) {
          wire& line = connect(from, to, link.capacity().value_or(run_.options.capacity));
          line.carries = id;
          line.rank = net.ranks[target];
          latest[to] = &line;
        }
        processes[from]->send_by(*latest[to], target);
      }
    }
    find_cycles();
  }

  void find_cycles() {
    std::vector<std::pair<graph::vertex, graph::edge>> edges;
    for (const wire& line : wires_) edges.push_back({line.from, {line.to, line.carries}});
    const components parts = find_components(graph(run_.processes.size(), edges),
                                             [](const graph::edge&) { return true; });
    for (const wire& line : wires_) {
      if (parts.of_vertex[line.from] == parts.of_vertex[line.to])
        members_[line.from]->on_cycle = true;
    }
  }

  void build_for_processors() {
    boundaries_ = find_boundaries(run_.hosts.places, run_.net);
    const processor_graph flow(run_.hosts.places, run_.net);
    std::vector<std::vector<const boundary*>> outward(run_.processes.size());
    for (const boundary& each : boundaries_) outward[each.from].push_back(&each);
    for (std::uint32_t index = 0; index < outward.size(); ++index) {
      members_.push_back(std::make_unique<partition_lp>(all_, index, outward[index]));
      members_.back()->on_cycle = flow.is_on_cycle(index);
    }
    for (const boundary& each : boundaries_) connect(each.from, each.to, run_.options.capacity);
  }

  void choose_leaders() {
    std::vector<bool> is_met(members_.size());
    for (std::uint32_t first = 0; first < members_.size(); ++first) {
      members_[first]->leads = !is_met[first];
      for (std::vector<std::uint32_t> next{first}; !next.empty();) {
        const std::uint32_t index = next.back();
        next.pop_back();
        if (is_met[index]) continue;
        is_met[index] = true;
        for (const input_port& each : members_[index]->io.inputs) next.push_back(each.line->from);
        for (const output_port& each : members_[index]->io.outputs) next.push_back(each.line->to);
      }
    }
  }

  /// A wait costs as much as several messages, and one between processors as dozens. But processors
  /// that are all joined to each other have so many wires that each must start small.
  std::size_t first_capacity(bool is_local) const {
    const std::size_t between_processors =
        std::clamp<std::size_t>((1U << 18U) / std::max<std::size_t>(boundaries_.size(), 1), 4, 32);
    if (rules_.first_capacity) return std::min(*rules_.first_capacity, most_capacity);
    return is_local ? 16 : between_processors;
  }

  wire& connect(std::uint32_t from, std::uint32_t to, std::uint32_t capacity) {
    const std::uint32_t here = all_.processor_of(from);
    const std::uint32_t there = all_.processor_of(to);
    wire& line =
        wires_.emplace_back(static_cast<std::uint32_t>(wires_.size()), from, to, here == there,
                            capacity == auto_capacity ? first_capacity(here == there) : capacity);
    line.growable = capacity == auto_capacity;
    line.is_slow = line.growable && traits_.has_slow_links && run_.options.schedule;
    if (run_.hosts.places.rank_of(here) != run_.hosts.places.rank_of(there)) {
      line.far = std::make_unique<span_of_ranks>(run_.hosts, here, there, line.messages.in);
    } else if (here != there) {
      is_shared_[from] = is_shared_[to] = true;
    }
    members_[from]->io.add_output(line);
    members_[to]->io.add_input(line);
    return line;
  }

  void report(sync_cost& total) const {
    for (const wire& line : wires_) {
      link_cost cost = members_[line.from]->io.outputs[line.output].cost;
      std::tie(cost.from, cost.to) = all_.ends_of(line);
      cost.requests = members_[line.to]->io.inputs[line.input].requests;
      cost.capacity = line.capacity;
      add_link(total, std::move(cost));
    }
    std::vector<process_cost> own;
    for (const auto& each : members_)
      own.push_back(each->is_here ? each->io.report() : process_cost{});
    auto by_rank = gather(run_.hosts.ranks, std::move(own));
    for (std::uint32_t index = 0; index < members_.size(); ++index) {
      total.processes.push_back(
          std::move(by_rank[run_.hosts.places.rank_of(all_.processor_of(index))][index]));
    }
    total.control_messages = over_all_ranks(all_.control_messages);
    total.causality_errors = over_all_ranks(all_.causality_errors);
    total.deadlocks += over_all_ranks(all_.deadlocks);
  }

  std::uint64_t over_all_ranks(std::uint64_t count) const {
    const std::vector<std::uint64_t> counts = gather(run_.hosts.ranks, count);
    return std::accumulate(counts.begin(), counts.end(), std::uint64_t{0});
  }

  const stretch& run_;
  protocol& rules_;
  lp_context all_;
  protocol_traits traits_;
  /// By process: it has a neighbour on another processor of its rank.
  std::vector<bool> is_shared_;
  std::vector<boundary> boundaries_;
  std::deque<wire> wires_;
  lp_list members_;
};

}  // namespace

ending run_process_network(const stretch& run, protocol& rules, protocol_traits traits) {
  return process_network(run, rules, traits).run();
}

}  // namespace tryst::sim::detail
