// One logical process. It simulates its region on its own estimates of the flows that enter it,
// and goes back when the others' observations reject one.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "experiment/adhoc/space_time.hpp"

namespace tryst::sim::detail {

/// The method's settings, in periods.
struct cadence {
  bool is_iterative;
  /// That an observation covers.
  std::size_t window;
  /// That are run between two exchanges.
  std::size_t lead;
  /// Of one process for one period.
  std::uint32_t max_rollbacks;
  /// That have been settled, and that a measurement may yet reopen.
  std::size_t reopened = 0;

  /// A forecast that was wrong was also wrong for the window that it came from.
  std::size_t replayed() const noexcept { return is_iterative ? 0 : window; }
  /// How many periods may be uncommitted at once.
  std::size_t open() const noexcept { return lead + reopened; }
  /// How many periods of history a process can need.
  std::size_t depth() const noexcept { return window + open() + 1; }
};

/// A region's simulation, one period at a time.
class region_run {
 public:
  virtual ~region_run() = default;

  virtual void simulate(std::size_t period, std::span<const flow> inputs) = 0;
  /// Whether a measurement rejects a rate with which the period was simulated.
  virtual bool is_refuted(std::size_t /*period*/) const { return false; }
  /// Of the window that ends with the last period simulated.
  virtual flow observe(std::size_t output) const = 0;
  /// The state at the start of a period.
  virtual void save(std::size_t period) = 0;
  virtual void restore(std::size_t period) = 0;
};

/// Where a process reads and writes.
struct interface {
  std::vector<std::size_t> inputs;
  /// Each a link, and this process's place among its writers.
  std::vector<std::pair<std::size_t, std::size_t>> outputs;
};

class adhoc_process {
 public:
  /// `key` chooses its draws from the consensus. Each input begins as `first_guess`.
  adhoc_process(region_run& region, interface links, const cadence& rules, const flow& first_guess,
                std::uint64_t key);

  /// Call before the first round of a stretch.
  void begin(std::size_t first, std::size_t end);
  /// Tests its reads of the stretch, goes back to the earliest that is rejected, and runs on to
  /// `end`. If its region throws a `run_error`, it fails.
  void run(std::size_t first, std::size_t end, const space_time& memory);
  /// Ends it, and withdraws what it observed from `first` on. It never uses its region again.
  void fail(std::size_t first, std::string cause);
  /// Appends what it has written since the last call. Returns whether there was any work.
  bool post(std::vector<space_time::record>& all);

  std::uint64_t rollbacks() const noexcept { return rollbacks_; }
  /// Why it has failed, if it has.
  const std::optional<std::string>& failure() const noexcept { return failure_; }
  /// The period that it has gone back to more often than the rules allow, if any.
  std::optional<std::size_t> stuck_at() const noexcept { return stuck_at_; }
  /// The links that have sent it back more than once, or at all if it is stuck, in this stretch.
  std::vector<std::size_t> disputed_links() const;

 private:
  struct period_record {
    /// What it told the memory that it used, and what it did use: a replay changes the second.
    std::vector<flow> read;
    std::vector<flow> used;
    std::uint32_t rollbacks = 0;
  };

  period_record& at(std::size_t period) noexcept { return history_[period % history_.size()]; }
  void test(std::size_t first, std::size_t end, const space_time& memory);
  /// Chooses the values with which a period is first simulated.
  void read(std::size_t period, const space_time& memory);
  flow draw_from(const consensus& others) {
    return others.draw({{key_, purpose::custom}, draws_++});
  }
  /// Replaces the reads that fail, and returns their places among the inputs.
  std::vector<std::size_t> correct(std::size_t period, const space_time& memory);
  void roll_back(std::size_t period, const std::vector<std::size_t>& corrected);
  void simulate(std::size_t period, bool is_saved);
  void publish(std::size_t period);
  void withdraw(std::size_t first, std::size_t end);
  /// The period that an observation made in this one applies to.
  std::size_t target_of(std::size_t period) const noexcept {
    return rules_.is_iterative ? period : period + 1;
  }

  region_run& region_;
  interface links_;
  cadence rules_;
  std::uint64_t key_;
  std::uint64_t draws_ = 0;
  std::vector<period_record> history_;
  std::size_t next_ = 0;
  std::vector<space_time::record> written_;
  bool has_worked_ = false;
  std::uint64_t rollbacks_ = 0;
  std::vector<std::uint32_t> disputes_;  ///< By input.
  std::optional<std::size_t> stuck_at_;
  std::optional<std::string> failure_;
};

}  // namespace tryst::sim::detail
