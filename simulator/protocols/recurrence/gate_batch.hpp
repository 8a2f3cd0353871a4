// One round of a gate, in arrays. Once the times of its jobs are known, its statistics, its digest
// and its output are worked out in chunks, as those of any other node are.
#pragma once

#include <vector>

#include "nodes/arrays/array_processing.hpp"
#include "nodes/arrays/gate_contents.hpp"
#include "protocols/recurrence/window_scan.hpp"

namespace tryst::sim::detail {

class gate_batch {
 public:
  /// What a release has in its `born` column, which tells it from an arrival.
  static constexpr tick release_mark = -1;

  /// In a tie, a release comes between the arrivals `before` and `after`, of which there must be
  /// some. `away` has the releases that are already forecast, in order.
  gate_batch(node& gate, const job_columns& before, const job_columns& after,
             const job_columns& away, const batch_setting& setting);

  /// The line has the jobs that were waiting, and then the arrivals.
  std::size_t length_of_line() const noexcept { return waited_ + before_.size + after_.size; }
  /// They last until the next call.
  job_columns first_in_line(std::size_t count);
  /// When each place of the window opens, or the horizon if that is sooner.
  std::vector<tick> openings() const;

  /// Does all that the gate does before the horizon. `releases` has those of the jobs that pass, in
  /// order of time. Nothing else here changes the gate.
  void finish(const window_times& times, const job_columns& releases);

 private:
  void enter_arrivals(const window_times& times, bool is_after);
  void send_on(const window_times& times);
  void keep_passed(const window_times& times);
  void keep_waiting(std::size_t passed, const job_columns& messages);

  node& gate_;
  gate_contents& contents_;
  job_columns before_;
  job_columns after_;
  /// Only those before the horizon.
  job_columns away_;
  const batch_setting& setting_;
  std::size_t places_;
  std::size_t waited_;
  job_queue line_;
};

}  // namespace tryst::sim::detail
