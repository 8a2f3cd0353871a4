// The recurrence uses only max and +. So its state after a chunk of jobs is a product in the
// (max, +) algebra of a matrix M, the chunk's summary, and its state before:
//
//   after[i] = the greatest of M[i][j] + before[j], over all j
//
// The state is the number 0, which lets the matrix bring in the arrival times; then D of each stage
// that needs it; then the last W values of F. The scan has three steps:
//
// 1. Each chunk finds its matrix. It starts from the identity, and runs the recurrence on whole
//    rows in place of numbers.
// 2. One worker multiplies the first state by each matrix in turn. That gives every chunk's state.
// 3. Each chunk runs the recurrence on numbers, from its state.
#include "protocols/recurrence/window_scan.hpp"

#include <algorithm>
#include <array>

namespace tryst::sim::detail {
namespace {

/// All that is added to it comes to at most `last_tick`, so it stays below every true time.
constexpr tick minus_infinity = -2 * last_tick;

/// Some columns of one row of a matrix. No column depends on another, so a few are found at a time.
struct row_part {
  static constexpr std::size_t width = 4;

  std::array<tick, width> columns;

  friend row_part operator+(row_part row, tick length) noexcept {
    for (tick& each : row.columns) each += length;
    return row;
  }

  friend row_part max(row_part row, const row_part& other) noexcept {
    for (std::size_t at = 0; at < width; ++at)
      row.columns[at] = std::max(row.columns[at], other.columns[at]);
    return row;
  }
};

bool keeps_order(const window_stage& stage) noexcept {
  return stage.order != passage::rule::any_order;
}

/// The recurrence. A `Time` is a `tick` or a `row_part`.
template <class Time>
class window_state {
 public:
  window_state(const window_batch& batch, std::vector<Time> values)
      : batch_(batch),
        values_(std::move(values)),
        ring_(std::span(values_).last(batch.openings.size())),
        newest_(ring_.back()) {}

  Time passes(std::size_t job) const noexcept {
    using std::max;
    return max(values_[0] + batch_.arrivals[job], ring_[oldest_]);
  }

  /// Takes the job round from the time at which it passes. Returns when it comes back.
  Time go_round(std::size_t job, Time time) noexcept {
    using std::max;
    Time* last_departure = &values_[1];
    for (const window_stage& stage : batch_.stages) {
      if (stage.order == passage::rule::one_at_a_time) time = max(time, *last_departure);
      if (stage.holds != nullptr) time = time + stage.holds[job];
      if (stage.order == passage::rule::in_order) time = max(time, *last_departure);
      if (keeps_order(stage)) *last_departure++ = time;
      time = time + stage.link_delay;
    }
    ring_[oldest_] = newest_ = max(time, newest_);
    if (++oldest_ == ring_.size()) oldest_ = 0;
    return time;
  }

  /// F of the last job.
  Time newest() const noexcept { return newest_; }

  /// In the order in which the constructor takes them.
  std::vector<Time> values() && {
    std::rotate(ring_.begin(), ring_.begin() + static_cast<std::ptrdiff_t>(oldest_), ring_.end());
    return std::move(values_);
  }

 private:
  const window_batch& batch_;
  std::vector<Time> values_;
  /// The values of F. Each job's takes the place of the oldest.
  std::span<Time> ring_;
  std::size_t oldest_ = 0;
  Time newest_;
};

std::vector<tick> first_state(const window_batch& batch) {
  std::vector<tick> state{0};
  for (const window_stage& stage : batch.stages) {
    if (keeps_order(stage)) state.push_back(stage.last_departure);
  }
  state.insert(state.end(), batch.openings.begin(), batch.openings.end());
  return state;
}

/// M[i][j] is `matrix[j / width][i].columns[j % width]`.
using window_matrix = std::vector<std::vector<row_part>>;

window_matrix summarize(const window_batch& batch, chunk own, std::size_t size) {
  window_matrix matrix;
  for (std::size_t first = 0; first < size; first += row_part::width) {
    std::vector<row_part> identity(size, row_part{} + minus_infinity);
    for (std::size_t at = first; at < std::min(size, first + row_part::width); ++at)
      identity[at].columns[at - first] = 0;
    window_state rows(batch, std::move(identity));
    for (std::size_t job = own.first; job < own.end; ++job) rows.go_round(job, rows.passes(job));
    matrix.push_back(std::move(rows).values());
  }
  return matrix;
}

std::vector<tick> multiply(const window_matrix& matrix, const std::vector<tick>& before) {
  std::vector<tick> after(before.size(), minus_infinity);
  for (std::size_t j = 0; j < before.size(); ++j) {
    const std::vector<row_part>& rows = matrix[j / row_part::width];
    for (std::size_t i = 0; i < after.size(); ++i)
      after[i] = std::max(after[i], rows[i].columns[j % row_part::width] + before[j]);
  }
  return after;
}

/// Returns the first job that does not pass, or the chunk's end. `values` is left as it is then.
std::size_t replay(const window_batch& batch, chunk own, std::vector<tick>& values,
                   const window_times& out) {
  window_state state(batch, std::move(values));
  std::size_t job = own.first;
  for (; job < own.end; ++job) {
    const tick passes = state.passes(job);
    if (passes >= batch.horizon) break;
    out.passes[job] = passes;
    out.releases[job] = state.go_round(job, passes);
    out.openings[job + batch.openings.size()] = state.newest();
  }
  values = std::move(state).values();
  return job;
}

}  // namespace

/// Costs are in runs of the plain recurrence over one job. `bench/window_scan.cpp` measures
/// that of a summary. An entry of a product is one max and one +, of which a job needs about 8.
bool scan_pays(const window_batch& batch, std::size_t cores) noexcept {
  constexpr double cost_of_row_part = 1.7;
  constexpr double cost_of_matrix_entry = 0.125;
  const std::size_t size = 1 + batch.openings.size() +
                           static_cast<std::size_t>(std::count_if(batch.stages.begin(),
                                                                  batch.stages.end(), keeps_order));
  const std::size_t parts = (size + row_part::width - 1) / row_part::width;
  const auto jobs = static_cast<double>(batch.arrivals.size());
  const double summary_and_replay = cost_of_row_part * static_cast<double>(parts) + 1;
  const double product =
      cost_of_matrix_entry * static_cast<double>(size) * static_cast<double>(size);
  const auto chunks = static_cast<double>(cores);
  return summary_and_replay * jobs / chunks + product * chunks < jobs;
}

window_times solve_window(const window_batch& batch, std::size_t chunks, worker_group& workers) {
  const chunking cut{batch.arrivals.size(), chunks};
  std::vector<std::vector<tick>> states{first_state(batch)};

  // No state follows the last chunk, so it needs no matrix.
  std::vector<window_matrix> matrices(chunks - 1);
  workers.each(cut, [&](chunk own) {
    if (own.index < matrices.size()) matrices[own.index] = summarize(batch, own, states[0].size());
  });

  for (const window_matrix& matrix : matrices) states.push_back(multiply(matrix, states.back()));

  window_times times{.passes = {workers.pool, cut.jobs},
                     .releases = {workers.pool, cut.jobs},
                     .openings = {workers.pool, cut.jobs + batch.openings.size()}};
  std::copy(batch.openings.begin(), batch.openings.end(), times.openings.data());
  std::vector<std::size_t> ends(chunks);
  workers.each(cut,
               [&](chunk own) { ends[own.index] = replay(batch, own, states[own.index], times); });

  std::size_t last = 0;
  while (last + 1 < chunks && ends[last] == cut[last].end) ++last;
  times.passed = ends[last];
  for (std::size_t at = 1; const window_stage& stage : batch.stages)
    times.last_departures.push_back(keeps_order(stage) ? states[last][at++] : 0);
  return times;
}

}  // namespace tryst::sim::detail
