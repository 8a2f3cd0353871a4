// How a stretch on several ranks begins and ends.
//
// The first rank runs rounds by itself while the batches are small, so a short stretch never leaves
// it. Then the slices go round. At the end the first rank takes back the state that the last slice
// left, and the statistics of all are added up along a binomial tree.
#include "protocols/recurrence/sliced_stretch.hpp"

#include "protocols/recurrence/slices.hpp"
#include "transport/on_failure.hpp"

namespace tryst::sim::detail {
namespace {

class sliced_stretch {
 public:
  explicit sliced_stretch(const stretch& run) : run_(run), ranks_(run.hosts.ranks), ring_(ranks_) {}

  ending run() {
    on_failure([&] { take_part(); }, [&] { error_ = std::current_exception(); });
    ring_.close();
    const outcome agreed = agree();
    ending end{agreed.reached < run_.until ? status::interrupted : status::finished,
               agreed.reached};
    together(ranks_, [&] {
      if (error_ && failed_in() == agreed.first_failure) std::rethrow_exception(error_);
      if (agreed.first_failure == never) end.sync = hand_back(agreed);
    });
    return end;
  }

 private:
  struct outcome {
    tick reached;
    std::uint64_t slices;
    /// The number of the earliest slice that failed, or `never`.
    std::int64_t first_failure;
  };

  void take_part() {
    if (ranks_.rank != 0 && !ring_.has_more()) return;
    all_.emplace(run_).workers.run([&] {
      all_->start();
      if (ranks_.rank == 0 && !lead()) return;
      if (!own_) own_.emplace(*all_, ring_);
      own_->follow();
    });
    all_->gather_statistics();
  }

  /// Returns false if the stretch is over before its first slice.
  bool lead() {
    rounds first(*all_);
    bool goes_on = true;
    while (goes_on && !first.is_at_full_size()) goes_on = first.run_one();
    reached_alone_ = first.reached();
    rounds_alone_ = first.count();
    if (goes_on) own_.emplace(*all_, ring_).begin_after(first);
    return goes_on;
  }

  std::uint64_t latest_slice() const noexcept { return own_ ? own_->number() : 0; }
  std::int64_t failed_in() const noexcept {
    return error_ ? static_cast<std::int64_t>(latest_slice()) : never;
  }

  outcome agree() {
    std::array<std::int64_t, 3> most{own_ ? own_->reached() : reached_alone_,
                                     static_cast<std::int64_t>(latest_slice()), -failed_in()};
    ranks_.reduce(most, cluster::fold::greatest);
    return {most[0], static_cast<std::uint64_t>(most[1]), -most[2]};
  }

  /// Only the first rank gets the costs.
  sync_cost hand_back(const outcome& agreed) {
    if (!all_) return {};
    const auto last = static_cast<std::uint32_t>((agreed.slices + ranks_.size - 1) % ranks_.size);
    std::vector<std::string> state;
    if (own_ && own_->has_last()) state = own_->last_messages();
    if (ranks_.rank != 0 && !state.empty()) ranks_.tell(0, to_bytes(state));
    if (ranks_.rank == 0 && own_ && last != 0)
      state = from_bytes<decltype(state)>(ranks_.hear(last));

    sync_cost spent = own_costs();
    add_up(static_cast<std::uint32_t>(std::min<std::uint64_t>(agreed.slices, ranks_.size)), spent);
    if (ranks_.rank != 0) return {};
    if (own_) own_->take_back(state);
    all_->queues.keep_all(all_->alone);
    all_->warm.made *= own_ ? ranks_.size : 1;
    spent.batches = rounds_alone_ + agreed.slices;
    while (spent.processes.size() < ranks_.size * all_->workers.size())
      spent.processes.push_back({processor_name(spent.processes.size())});
    return spent;
  }

  sync_cost own_costs() const {
    sync_cost spent = all_->costs();
    spent.control_messages = ring_.passed();
    process_cost& lead = spent.processes[0];
    if (ring_.seconds_waited() > lead.blocked_seconds)
      lead.held_up_by = processor_name(ring_.previous() * all_->workers.size());
    lead.input_blocks += ring_.waits();
    lead.blocked_seconds += ring_.seconds_waited();
    return spent;
  }

  /// Brings the figures and costs of the first `count` ranks to the first of all. A rank that fails
  /// here still answers, with no bytes.
  void add_up(std::uint32_t count, sync_cost& spent) {
    std::exception_ptr error;
    const auto attempt = [&](const auto& work) {
      on_failure(work, [&] { error = std::current_exception(); });
    };
    for (std::uint32_t step = 1; step < count; step *= 2) {
      if ((ranks_.rank & step) != 0) {
        std::string bytes;
        attempt([&] { bytes = write_figures(spent); });
        ranks_.tell(ranks_.rank - step, std::move(bytes));
        break;
      }
      if (ranks_.rank + step < count)
        attempt([&] { add_figures(ranks_.hear(ranks_.rank + step), spent); });
    }
    if (error) std::rethrow_exception(error);
  }

  std::string write_figures(sync_cost& spent) const {
    archive saved;
    saved(spent);
    for (node_id id = 0; id < run_.net.size(); ++id) node_arrays((*all_)[id]).write_figures(saved);
    return std::move(saved.bytes());
  }

  void add_figures(const std::string& bytes, sync_cost& spent) const {
    if (bytes.empty()) return;
    archive saved(bytes);
    sync_cost more;
    saved(more);
    for (node_id id = 0; id < run_.net.size(); ++id) node_arrays((*all_)[id]).add_figures(saved);
    spent.reruns += more.reruns;
    spent.window_scans += more.window_scans;
    spent.control_messages += more.control_messages;
    spent.processes.insert(spent.processes.end(), more.processes.begin(), more.processes.end());
  }

  const stretch& run_;
  cluster& ranks_;
  rank_ring ring_;
  /// These are empty on a rank that has had no slice, though the first always has a network.
  std::optional<batch_network> all_;
  std::optional<slices> own_;
  tick reached_alone_ = 0;
  std::uint64_t rounds_alone_ = 0;
  std::exception_ptr error_;
};

}  // namespace

ending run_in_slices(const stretch& run) { return sliced_stretch(run).run(); }

}  // namespace tryst::sim::detail
