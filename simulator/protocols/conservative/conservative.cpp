// Builds the network of logical processes at either grain, and runs it beside its controller.
#include "partition/processor_graph.hpp"
#include "protocols/conservative/controller.hpp"
#include "protocols/conservative/node_process.hpp"
#include "protocols/conservative/partition_process.hpp"
#include "protocols/registry.hpp"
#include "recording/costs.hpp"

namespace tryst::sim::detail {
namespace {

class process_network {
 public:
  process_network(const stretch& run, rules how) : all_{run, how, processor_name, run.until} {
    run.options.grain == grain::node ? build_for_nodes() : build_for_processors();
    all_.can_take_turns = how.nulls && how.recovers && run.hosts.ranks.size == 1 &&
                          std::all_of(wires_.begin(), wires_.end(), std::mem_fn(&wire::growable));
  }

  ending run() {
    ending end{.horizon = all_.run.until};
    controller supervisor(all_, members_, wires_.size(), end);
    all_.run.hosts.run({members_.size(), [this](std::size_t index) { return processor_of(index); },
                        [this](std::size_t index) { members_[index]->run(); },
                        [&] { return supervisor.resolve_stall(); }});
    supervisor.share_ports();
    report(end.sync);
    return end;
  }

 private:
  std::uint32_t processor_of(std::size_t member) const noexcept {
    const auto index = static_cast<std::uint32_t>(member);
    return all_.run.options.grain == grain::node ? all_.run.hosts.places.processor_of(index)
                                                 : index;
  }

  void build_for_nodes() {
    const network& net = all_.run.net;
    all_.name_of = [&net](std::size_t index) { return net.name_of(static_cast<node_id>(index)); };
    const components parts = find_components(net.edges, [](const graph::edge&) { return true; });
    for (node_id id = 0; id < net.size(); ++id) {
      members_.push_back(std::make_unique<node_process>(all_, id));
      for (const graph::edge& each : net.edges.from(id)) {
        if (parts.of_vertex[each.to] == parts.of_vertex[id]) members_[id]->on_cycle = true;
      }
    }
    for (link_id id = 0; id < net.model.links.size(); ++id) {
      const link_entry& link = net.model.links[id];
      for (node_id target = link.to; target < link.to + link.targets; ++target) {
        connect(link.from, target, link.capacity.value_or(all_.run.options.capacity));
        wires_.back().carries = id;
        wires_.back().rank = net.ranks[target];
      }
    }
  }

  void build_for_processors() {
    boundaries_ = find_boundaries(all_.run.hosts.places, all_.run.net);
    const processor_graph flow(all_.run.hosts.places, all_.run.net);
    std::vector<std::vector<const boundary*>> outward(all_.run.hosts.places.processors);
    for (const boundary& each : boundaries_) outward[each.from].push_back(&each);
    for (std::uint32_t index = 0; index < outward.size(); ++index) {
      members_.push_back(std::make_unique<partition_process>(all_, index, outward[index]));
      members_.back()->on_cycle = flow.leads(index, index);
    }
    for (const boundary& each : boundaries_) connect(each.from, each.to, all_.run.options.capacity);
  }

  void connect(std::uint32_t from, std::uint32_t to, std::uint32_t capacity) {
    const bool local = processor_of(from) == processor_of(to);
    const bool growable = capacity == auto_capacity;
    // A wait costs as much as several messages, and one between processors as dozens. But the
    // textbook rule is for study, and starts from 1 to show exactly what it needs. Processors
    // that are all joined to each other have so many wires that each must start small.
    const std::size_t between_processors =
        std::clamp<std::size_t>((1U << 18U) / std::max<std::size_t>(boundaries_.size(), 1), 4, 32);
    const bool is_textbook = all_.rules.eager() && all_.run.options.grain == grain::node;
    const std::size_t first_size = !growable     ? capacity
                                   : is_textbook ? 1
                                   : local       ? 16
                                                 : between_processors;
    wire& line = wires_.emplace_back(wire{static_cast<std::uint32_t>(wires_.size()),
                                          from,
                                          to,
                                          0,
                                          0,
                                          growable,
                                          first_size,
                                          {local, first_size},
                                          {},
                                          {}});
    if (recorder* log = all_.run.watch.recording()) log->add_wire(from, to, first_size);
    if (all_.rules.on_demand()) line.requests.emplace(local, 1);
    if (all_.run.hosts.places.rank_of(processor_of(from)) !=
        all_.run.hosts.places.rank_of(processor_of(to))) {
      line.far = std::make_unique<span_of_ranks>(
          all_.run, processor_of(from), processor_of(to), line.messages.in,
          line.requests ? std::optional(line.requests->in) : std::nullopt);
    }
    members_[from]->io.add_output(line);
    members_[to]->io.add_input(line);
  }

  void report(sync_cost& total) const {
    for (const wire& line : wires_) {
      link_cost cost = members_[line.from]->io.outputs[line.output].cost;
      cost.from = all_.name_of(line.from);
      cost.to = all_.name_of(line.to);
      cost.requests = members_[line.to]->io.inputs[line.input].requests;
      cost.capacity = line.capacity;
      add_link(total, std::move(cost));
    }
    std::vector<process_cost> own;
    for (const auto& each : members_)
      own.push_back(each->is_here ? each->io.report() : process_cost{});
    auto by_rank = gather(all_.run.hosts.ranks, std::move(own));
    for (std::size_t index = 0; index < members_.size(); ++index) {
      total.processes.push_back(
          std::move(by_rank[all_.run.hosts.places.rank_of(processor_of(index))][index]));
    }
  }

  assembly all_;
  std::vector<boundary> boundaries_;
  std::deque<wire> wires_;
  processes members_;
};

/// Eager nulls are left to creep round the model's cycles, for study. There is nothing to learn
/// from a cycle that only the placement has made, and it may have no lookahead at all.
bool is_left_to_creep(const stretch& run) {
  if (run.options.nulls != null_rule::eager) return false;
  if (run.options.grain == grain::node) return true;
  const std::vector<cut_link> cut = find_cut_links(run.hosts.places, run.net);
  return count_on_cycles(cut, run.net) == cut.size();
}

}  // namespace

ending run_basic(const stretch& run) {
  return process_network(run, {.nulls = std::nullopt, .recovers = false}).run();
}

ending run_null_message(const stretch& run) {
  return process_network(run, {.nulls = run.options.nulls, .recovers = !is_left_to_creep(run)})
      .run();
}

std::vector<run_options> with_each_null_rule(run_options options) {
  std::vector<run_options> all;
  for (const null_rule rule : {null_rule::eager, null_rule::lazy, null_rule::demand}) {
    options.nulls = rule;
    all.push_back(options);
  }
  return all;
}

ending run_deadlock_recovery(const stretch& run) {
  return process_network(run, {.nulls = std::nullopt, .recovers = true}).run();
}

}  // namespace tryst::sim::detail
