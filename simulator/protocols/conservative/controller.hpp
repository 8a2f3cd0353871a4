// Acts whenever every logical process is blocked, which the runtime tells it. In order of
// preference it moves link clocks on, ends pauses, enlarges buffers, or finds a deadlock.
//
// Each rank has one. They see the same ports, come to the same decision, and give orders to their
// own processes.
#pragma once

#include <deque>

#include "protocols/conservative/logical_process.hpp"

namespace tryst::sim::detail {

class controller {
 public:
  using processes = std::vector<std::unique_ptr<logical_process>>;

  controller(assembly& all, const processes& members, ending& end)
      : all_(all), members_(members), end_(end) {}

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

  bool decide();
  bool stop_early();
  bool has_jobs(const input_port& input) const noexcept;
  bool work_out_bounds();
  bool on_any_rank(bool truth) const { return greatest(all_.run.ranks, truth); }
  bool raise_clocks(bool any_work);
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
  std::map<std::uint32_t, order> orders_;
};

}  // namespace tryst::sim::detail
