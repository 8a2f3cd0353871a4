// A sweep as one table, with a row for each point.
#pragma once

#include <map>
#include <set>
#include <tryst/sim/experiments.hpp>
#include <variant>

namespace tryst::sim::detail {

class network;

/// Blank, a number, or text.
using cell = std::variant<std::monostate, double, std::string>;

/// What a row needs of a run, to give a difference from it.
struct replicated_figures {
  /// By column, each with its `values`. Empty if the run did not finish.
  std::map<std::string, estimate> by_name{};
  /// As its row has it.
  std::string status{};
  std::vector<std::uint32_t> lost{};
};

class sweep_columns {
 public:
  /// `axes` are the headings of the columns that say which point a row is.
  explicit sweep_columns(std::vector<std::string> axes, bool has_differences = false)
      : axes_(std::move(axes)), has_differences_(has_differences) {}

  /// Makes room for the figures of one point's model. Call for every point before the rest.
  void include(const network& point);

  /// Leaves out every column but these with their half-widths and differences, the axes, `status`
  /// and those of gridlock. Throws `model_error` if there is none of some name.
  void keep_only(const std::vector<std::string>& names);

  std::vector<std::string> headings() const;
  std::vector<cell> row(const std::vector<std::string>& values, const attempt& run,
                        std::uint64_t setup, const replicated_figures& baseline) const;

  /// The figures whose differences are shown. A run must keep their values.
  std::vector<std::string> paired_names() const;
  replicated_figures figures_to_pair(const attempt& run) const;
  /// Roughly the most memory that those figures and a row take.
  std::size_t bytes_for_a_baseline() const;

  /// Whether a parameter of this name would be mistaken for another column.
  static bool is_taken(std::string_view name);

 private:
  /// A node, or the mean over a group.
  struct subject {
    std::string label;
    bool is_sink;
    /// At any point, and for a group at any member.
    rare_figures has{};
  };

  template <class Emit>
  void for_each_column(const attempt& run, std::uint64_t setup, const replicated_figures& baseline,
                       Emit emit) const;
  /// Calls `visit(figure, has_interval)` for each figure of each subject, kept or not.
  template <class Visit>
  void for_each_figure(const result& got, Visit visit) const;

  bool is_kept(const std::string& name) const { return kept_.empty() || kept_.contains(name); }
  bool is_paired(const std::string& name) const;

  void note_classes_that_reach(const network& point);

  std::vector<std::string> axes_;
  std::vector<subject> subjects_;
  /// Empty if there is only one.
  std::vector<std::string> classes_;
  /// By subject, if the classes are too many to list them all for each.
  std::map<std::string, std::set<std::string>> reaching_;
  std::vector<std::pair<std::string, std::string>> links_;
  /// The place of each subject, by its label.
  std::map<std::string, std::size_t> places_;
  std::set<std::string> known_links_;
  std::set<std::string> kept_;
  std::uint32_t most_replications_ = 0;
  bool has_differences_;
  bool has_intervals_ = false;
  bool has_control_messages_ = false;
  bool has_causality_errors_ = false;
  bool may_gridlock_ = false;
};

/// Whether a row, given as text, is of a run that came to gridlock.
bool shows_gridlock(std::span<const std::string> headings, std::span<const std::string> row);

/// Throws a `model_error` that begins with the flag, if there is none of that name.
std::size_t find_column(std::span<const std::string> headings, const std::string& name,
                        std::string_view flag);

}  // namespace tryst::sim::detail
