#pragma once

#include "base/prefetch.hpp"
#include "engine/run_state.hpp"
#include "nodes/booking_node.hpp"

namespace tryst::sim::detail {

/// The nodes that one logical process holds during a stretch. No other process touches them.
class node_set {
 public:
  node_set(run_state& all, std::uint32_t process) noexcept
      : all_(all),
        slots_(all.nodes_.slots()),
        process_(process),
        place_(all.processes_.place_of(process)) {}

  const network& net() const noexcept { return all_.net; }
  job_gauge& gauge() const noexcept { return all_.gauge; }
  line_pool& pool() const noexcept { return all_.pool_; }
  const job_format& jobs() const noexcept { return all_.jobs_; }
  const order_tuning& tuning() const noexcept { return all_.tuning; }
  const cell_map& cells() const { return all_.cells(); }
  /// The stretch.
  tick from() const noexcept { return all_.from; }
  tick until() const noexcept { return all_.until; }

  std::uint32_t process() const noexcept { return process_; }
  const process_map& processes() const noexcept { return all_.processes_; }
  std::span<const node_id> members() const noexcept { return processes().nodes_of(process_); }
  membership list_members() const noexcept { return {processes(), process_}; }
  /// What takes the node's events. For a coupled node that is its set, whose `id` may be another.
  node& operator[](node_id id) const noexcept { return *slots_[id]; }

  /// Makes and starts the node, unless an earlier stretch did, and fires the timers due at `from`.
  /// Call on the node's own thread, so that its memory is not next to another thread's. Call in the
  /// order of the model: a coupled set begins with its first node.
  node& begin(node_id id, outbox& out) const;
  /// A node that has not started, and that is no part of the run's state.
  std::unique_ptr<node> make_spare(node_id id) const { return all_.make_one(id); }
  /// Puts an earlier state of the node in its place.
  node& replace(std::unique_ptr<node> restored) const noexcept {
    return all_.replace(std::move(restored));
  }
  /// The node itself, even if it is coupled.
  node& member(node_id id) const noexcept { return *all_.find(id); }
  observer* observer_of(node_id id) const;

  /// Keeps a job that would arrive after this stretch, to be posted again in the next.
  void keep(const departure& leaving, const job_data& job) const;
  void send_kept(outbox& out) const;

  /// Notes the node's totals for each interval that has ended by `time`, which must be no later
  /// than its next event. Returns when the next one ends, or `never`.
  tick mark_intervals(node_id id, tick time) const { return all_.mark_intervals(id, time); }

  // A large model does not fit in the cache. An event loop calls these in turn, shortly before an
  // event.

  void prefetch_address(node_id id) const noexcept { prefetch(&slots_[id]); }
  static void prefetch_node(const node& whole) noexcept { prefetch(&whole, 3 * cache_line); }
  /// A node that has timers is larger.
  static void prefetch_timer_parts(const node& whole) noexcept {
    prefetch(reinterpret_cast<const std::byte*>(&whole) + 3 * cache_line);
    prefetch(whole.outputs().data());
  }
  [[gnu::always_inline]] static bool prefetch_parts(const node& whole,
                                                    std::uint32_t earlier = 0) noexcept {
    const std::span<const output> outputs = whole.outputs();
    const auto* const first = reinterpret_cast<const std::byte*>(outputs.data());
    prefetch(first);
    if (outputs.size() > 1) prefetch(&outputs[1]);
    if (outputs.size() > 2) {
      prefetch(first + cache_line);
      prefetch(first + 2 * cache_line);
    }
    if (whole.books_departures())
      return static_cast<const booking_node&>(whole).prefetch_visits(earlier);
    whole.statistics().prefetch_sums();
    return false;
  }

 private:
  void equip(node& one, bool is_new) const;

  run_state& all_;
  node* const* slots_;
  std::uint32_t process_;
  std::uint32_t place_;
};

}  // namespace tryst::sim::detail
