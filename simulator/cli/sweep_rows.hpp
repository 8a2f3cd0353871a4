// The order in which a sweep's points are run, and the rows that their runs make.
//
// Rows come in the grid's order, and each needs the replications of its baseline. So a baseline is
// run just before the first row that needs it, and is held until the last. If too many are held,
// it is dropped and run again, which gives the same values. With no baseline each point is its own,
// and so is run in its turn.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <tryst/sim/experiments.hpp>
#include <vector>

#include "cli/sweep_baseline.hpp"
#include "report/sweep_columns.hpp"

namespace tryst::sim::detail {

/// It depends only on its arguments, so every rank makes the same one.
struct sweep_schedule {
  /// For the rows from `first` up to `end`.
  sweep_schedule(const sweep_baseline& baseline, std::size_t first, std::size_t end,
                 std::size_t most_held);

  /// The points to run.
  std::vector<std::size_t> runs;
  /// By point: its baseline is no longer held once its row is made.
  std::vector<bool> drops_baseline;
};

class sweep_survey;

class sweep_rows {
 public:
  using row_writer = std::function<void(const std::vector<cell>&)>;

  /// `write` is called with each row from `first` on, in order.
  sweep_rows(const sweep_survey& surveyed, std::size_t first, row_writer write);

  std::span<const std::size_t> points_to_run() const noexcept { return schedule_.runs; }
  /// Call it for each of those in turn.
  void add(std::size_t point, const attempt& done);

 private:
  struct held_baseline {
    replicated_figures figures;
    std::vector<cell> row;
  };

  void write_next(const std::vector<cell>& row);

  const sweep_survey& surveyed_;
  sweep_schedule schedule_;
  row_writer write_;
  std::size_t next_;
  std::map<std::size_t, held_baseline> held_;
};

}  // namespace tryst::sim::detail
