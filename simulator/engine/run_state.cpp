#include "engine/run_state.hpp"

#include "engine/intervals.hpp"
#include "nodes/savable.hpp"
#include "platform/platform.hpp"

namespace tryst::sim::detail {
namespace {

/// Working on a large network leaves much memory free, of which the pool would reuse none.
void release_scratch(const network& net) noexcept {
  if (net.size() >= 16384) platform::release_free_memory();
}

}  // namespace

run_state::run_state(const network& described, std::uint32_t replication, process_map processes)
    : net(described),
      gauge(net),
      jobs_(net),
      processes_(std::move(processes)),
      nodes_(net),
      kept_(processes_.listed()),
      marks_(net.interval > 0 ? net.own().size() : 0) {
  for (const node_id id : net.own()) {
    if (net.interval > 0 && needs_station_marks(net, id)) station_marks_.try_emplace(id);
    const kind_base& what = net.model.nodes[id].base();
    if (!groups_.empty() && &what == &groups_.back().kind) continue;
    groups_.emplace_back(net, what, replication, gauge, pool_);
    first_of_group_.push_back(id);
  }
  if (!net.coupled.empty()) {
    static const kind without_settings = merge{};
    group_of_sets_.emplace(net, without_settings.base(), replication, gauge, pool_).takes_care =
        true;
  }
  share_out_draw_buffers();
  release_scratch(net);
}

void run_state::share_out_draw_buffers() {
  constexpr std::size_t shared_buffers = 256;
  draw_shares_.clear();
  std::uint32_t total = 0;
  for (std::uint32_t place = 0; place < processes_.listed(); ++place) {
    const std::size_t nodes = processes_.nodes_at(place).size();
    const auto count =
        static_cast<std::uint32_t>(nodes <= most_draw_buffers ? nodes : shared_buffers);
    draw_shares_.push_back({std::exchange(total, total + count), count});
  }
  draw_buffers_.assign(total, {});
}

const cell_map& run_state::cells() {
  constexpr std::size_t most_nodes_in_cell = 1024;
  const std::lock_guard locked(finding_cells_);
  if (!cells_) {
    cells_.emplace(
        net, processes_,
        std::clamp<std::size_t>(net.own().size() / tuning.fewest_cells, 1, most_nodes_in_cell));
    release_scratch(net);
  }
  return *cells_;
}

void run_state::regroup(process_map processes) {
  processes_ = std::move(processes);
  share_out_draw_buffers();
  cells_.reset();
  for (const auto& of_process : std::exchange(kept_, decltype(kept_)(processes_.listed()))) {
    for (const kept_job& each : of_process) hand_to_sender(each);
  }
}

void run_state::hand_to_sender(const kept_job& job) {
  const node_id sender = net.model.links[job.first.via->link].from;
  kept_[processes_.place_of(processes_.process_of(sender))].push_back(job);
}

run_state::moment run_state::snapshot() const {
  moment now{until, {}, kept_};
  now.nodes.reserve(net.own().size());
  for (const node_id id : net.own()) {
    if (node* const whole = find_whole(id)) now.nodes.push_back(node_saving(*whole).copy());
  }
  return now;
}

void run_state::rewind(const moment& earlier) {
  until = earlier.time;
  kept_ = earlier.kept;
  for (const auto& each : earlier.nodes) replace(node_saving(*each).copy());
}

std::uint64_t run_state::events() const noexcept {
  std::uint64_t events = 0;
  for (const node_id id : net.own()) events += find(id) != nullptr ? find(id)->arrivals() : 0;
  return events;
}

knot run_state::first_gridlock() const {
  knot first;
  for (const std::vector<node_id>& each : net.coupled.sets()) {
    const auto* const set = static_cast<const coupled_set*>(find_whole(each[0]));
    if (set != nullptr) first = std::min(first, set->gridlock());
  }
  return first;
}

tick run_state::next_event() const noexcept {
  // Before the first stretch there are no nodes to ask.
  tick next = until == 0 ? 0 : never;
  for (const auto& of_process : kept_) {
    for (const kept_job& each : of_process) next = std::min(next, each.first.arrives());
  }
  for (const node_id id : net.own()) {
    if (const node* const each = find_whole(id)) next = std::min(next, each->next_wake());
  }
  return next;
}

std::size_t run_state::jobs_kept() const noexcept {
  std::size_t jobs = 0;
  for (const auto& of_process : kept_) jobs += of_process.size();
  return jobs;
}

std::unique_ptr<node> run_state::make_one(node_id id) {
  const auto after = std::upper_bound(first_of_group_.begin(), first_of_group_.end(), id);
  group_setting& group = groups_[static_cast<std::size_t>(after - first_of_group_.begin()) - 1];
  return group.kind.make({net, id, group});
}

node& run_state::make(node_id id) {
  if (!net.coupled.has(id)) return nodes_.put(make_one(id));
  std::vector<std::unique_ptr<node>> members;
  for (const node_id each : net.coupled.set_of(id)) members.push_back(make_one(each));
  return nodes_.put(make_node<coupled_set>({net, net.coupled.leader_of(id), *group_of_sets_},
                                           std::move(members)));
}

node& run_state::replace(std::unique_ptr<node> restored) noexcept {
  node_saving(*restored).resume(*nodes_.slots()[restored->id()]);
  return nodes_.put(std::move(restored));
}

}  // namespace tryst::sim::detail
