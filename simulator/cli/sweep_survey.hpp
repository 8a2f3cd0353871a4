// The points of a sweep. Every one is checked before any is run, so that a mistake costs no time
// and no file.
#pragma once

#include "cli/request.hpp"
#include "cli/sweep_baseline.hpp"
#include "report/sweep_columns.hpp"

namespace tryst::sim::detail {

class terminal;

class sweep_survey {
 public:
  /// Collective. Reads the lists and the model's text.
  explicit sweep_survey(const request& asked);

  /// Collective. Shows its progress, and returns false if it was interrupted. Throws `model_error`
  /// for the first point that is wrong.
  bool check_all();

  /// Any thread may call this, once all have been checked.
  model_file make(const std::vector<std::string>& values) const;

  const grid& points() const noexcept { return points_; }
  const sweep_columns& columns() const noexcept { return columns_; }
  const sweep_baseline& baseline() const noexcept { return baseline_; }
  /// By point.
  const std::vector<std::uint64_t>& setups() const noexcept { return setups_; }
  const std::string& title() const noexcept { return title_; }
  std::optional<std::uint32_t> cores() const noexcept { return cores_; }

 private:
  void find_seeds();
  void check(std::size_t point, terminal& screen);
  void check_pairing(const run_options& options) const;
  void add_baselines_to_setups();
  std::string describe(const std::vector<std::string>& values) const;

  const request& asked_;
  grid points_;
  model_text source_;
  sweep_baseline baseline_;
  sweep_columns columns_;
  /// The values of `--seed`, if all are plain numbers, and how many points lie between one and the
  /// next. A seed cannot make a model wrong, so points that differ only in it are checked as one.
  std::vector<std::uint64_t> seeds_;
  std::size_t seed_stride_ = 1;
  std::vector<std::uint64_t> setups_;
  std::set<std::string> warned_;
  std::string title_;
  std::optional<std::uint32_t> cores_;
};

}  // namespace tryst::sim::detail
