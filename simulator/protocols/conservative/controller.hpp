// Acts whenever every logical process is blocked, which the runtime tells it. In order of
// preference it moves link clocks on, ends pauses, enlarges buffers, or finds a deadlock. Where
// nulls achieve nothing, it has them left off for a while.
//
// Each rank has one. They see the same ports, come to the same decision, and give orders to their
// own processes.
#pragma once

#include <deque>

#include "base/min_heap.hpp"
#include "protocols/conservative/null_review.hpp"

namespace tryst::sim::detail {

class controller {
 public:
  controller(assembly& all, const processes& members, std::size_t wires, ending& end)
      : all_(all), members_(members), end_(end), review_(members, wires) {}

  /// Returns false if the run cannot go on, having said why in the ending.
  bool resolve_stall();
  /// Collective. Brings the copies of other ranks' ports up to date.
  void share_ports();

 private:
  /// One process's wait for another.
  struct dependence {
    const wire* line = nullptr;
    bool to_output = false;
    std::uint32_t on() const noexcept { return to_output ? line->to : line->from; }
  };

  struct bounded_process {
    stamp inputs;
    std::uint32_t index;

    stamp key() const noexcept { return inputs; }
  };

  bool decide();
  bool review_nulls();
  bool stop_early();
  bool has_jobs(const input_port& input) const noexcept;
  bool work_out_bounds();
  bool on_any_rank(bool truth) const { return greatest(all_.run.hosts.ranks, truth); }
  bool raise_clocks(bool any_work, bool only_to_work);
  bool frees_work(std::uint32_t index) const;
  dependence held_up_by(std::uint32_t index) const;
  std::vector<std::vector<std::uint32_t>> find_cycles() const;
  bool grow_buffer_in(const std::vector<std::uint32_t>& cycle);
  void report_deadlock(std::vector<std::uint32_t> cycle);
  ports& ports_of(std::uint32_t index) const noexcept { return members_[index]->io; }

  assembly& all_;
  const processes& members_;
  ending& end_;
  /// By process and input: no job that it has yet to use is earlier.
  std::vector<std::vector<stamp>> bounds_;
  /// By process, the least of those.
  std::vector<stamp> least_;
  min_heap<bounded_process> frontier_;
  std::map<std::uint32_t, order> orders_;
  null_review review_;
  /// The count of events at which a quiet phase ends.
  std::uint64_t quiet_until_ = 0;
};

}  // namespace tryst::sim::detail
