#include "report/sweep_columns.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "experiment/measures.hpp"
#include "file/expression.hpp"
#include "file/text_input.hpp"
#include "model/keywords.hpp"
#include "model/validation.hpp"
#include "protocols/registry.hpp"
#include "report/grouping.hpp"
#include "statistics/figures.hpp"

namespace tryst::sim::detail {
namespace {

/// Larger groups have only their mean, and models with more links have no columns for them.
constexpr std::size_t most_members = 64;
constexpr std::size_t most_links_listed = 32;

/// A sweep has it only if some point may have a gridlock.
constexpr const char* gridlock_column = "gridlock.time";

cell number(std::optional<double> value) { return value ? cell(*value) : cell(); }

using members = std::span<const node_result>;

std::map<std::string, members> members_by_label(const result& run) {
  std::map<std::string, members> found;
  const auto add_each = [&](std::size_t from, std::size_t to) {
    for (; from < to; ++from) found[run.nodes[from].name] = members(run.nodes).subspan(from, 1);
  };
  std::size_t next = 0;
  for (const group_result& group : run.groups) {
    add_each(next, group.count > most_members ? group.first : group.first + group.count);
    found[group.name + "[*]"] = members(run.nodes).subspan(group.first, group.count);
    next = group.first + group.count;
  }
  add_each(next, run.nodes.size());
  return found;
}

cell nulls_between(const result& run, const std::pair<std::string, std::string>& ends) {
  std::optional<double> nulls;
  for (const link_cost& each : run.sync.links) {
    if (std::tie(each.from, each.to) == std::tie(ends.first, ends.second)) {
      nulls = nulls.value_or(0) + static_cast<double>(each.null_messages);
    }
  }
  return number(nulls);
}

std::string status_of(const attempt& run) {
  return std::string(run.error.empty() ? word_for(run.result.status, status_words) : "failed");
}

estimate difference_in(const std::string& name, const replicated_figures& own,
                       const replicated_figures& baseline, double confidence) {
  const auto ours = own.by_name.find(name);
  const auto theirs = baseline.by_name.find(name);
  if (ours == own.by_name.end() || theirs == baseline.by_name.end()) return {};
  return paired_difference(ours->second, theirs->second, confidence);
}

/// Why the differences of a run that finished are missing or may mislead, or nothing.
std::string pairing_problem(const replicated_figures& own, const replicated_figures& baseline) {
  if (own.status != "finished") return {};
  if (baseline.status != "finished")
    return fmt::format("no differences, as the status of the baseline is '{}'", baseline.status);
  std::set<std::uint32_t> lost(own.lost.begin(), own.lost.end());
  lost.insert(baseline.lost.begin(), baseline.lost.end());
  if (lost.empty()) return {};
  return fmt::format("{} failed here or at the baseline, which may bias the differences",
                     counted(lost.size(), "replication"));
}

}  // namespace

void sweep_columns::note_classes_that_reach(const network& point) {
  for (const std::string& name : point.classes) {
    const std::vector<bool> reached = reached_by_jobs(point, name);
    for (node_id id = 0; id < point.size(); ++id) {
      if (!reached[id]) continue;
      const group_entry& group = point.model.groups[point.model.nodes[id].group];
      if (group.indexed) reaching_[group.name + "[*]"].insert(name);
      if (group.count <= most_members) reaching_[point.name_of(id)].insert(name);
    }
  }
}

void sweep_columns::include(const network& point) {
  const model_data& model = point.model;
  if (point.classes.size() > classes_.size() && point.classes.size() > 1) classes_ = point.classes;
  if (point.classes.size() > most_classes_listed) note_classes_that_reach(point);
  for (const group_entry& group : model.groups) {
    const auto add = [&](const std::string& label, node_id first, std::uint32_t count) {
      const auto [place, is_new] = places_.try_emplace(label, subjects_.size());
      if (is_new) subjects_.push_back({label, point.facts(first).is_sink});
      rare_figures& has = subjects_[place->second].has;
      for (node_id id = first; id < first + count; ++id)
        has = joined(has, point.rare_figures_of(id));
    };
    if (group.indexed) add(group.name + "[*]", group.first, group.count);
    for (node_id id = group.first; group.count <= most_members && id < group.first + group.count;
         ++id)
      add(model.name_of(id), id, 1);
  }
  for (const link_entry& link : model.links) {
    if (model.links.size() > most_links_listed) break;
    std::pair ends(model.name_of(link.from), model.target_of(link));
    if (link.targets == 1 && known_links_.insert(ends.first + "->" + ends.second).second)
      links_.push_back(std::move(ends));
  }
  for (const std::vector<node_id>& set : point.coupled.sets()) {
    for (const node_id id : set) may_gridlock_ = may_gridlock_ || point.coupled.may_gridlock(id);
  }
  has_intervals_ = has_intervals_ || point.options.replications || point.options.precision;
  most_replications_ = std::max(most_replications_, point.options.replications.value_or(0));
  const protocol_entry* const how = find_protocol(point.options.protocol);
  has_control_messages_ = has_control_messages_ || point.options.detection != detection::runtime ||
                          (how != nullptr && !how->is_built_in);
  has_causality_errors_ = has_causality_errors_ || (how != nullptr && !how->is_exact);
}

template <class Visit>
void sweep_columns::for_each_figure(const result& got, Visit visit) const {
  std::map<std::string, members> labelled = members_by_label(got);
  std::map<std::string_view, const estimate*> estimates;
  for (const estimate& each : got.estimates) estimates[each.name] = &each;
  const auto visit_figure = [&](const subject& each, const std::string& label, const figure& what,
                                auto value) {
    const std::string name = fmt::format("{}.{}", label, what.name);
    // An estimate that `precision` waited for has its warm-up cut off, and goes with its interval.
    const auto found = estimates.find(name);
    const bool has_interval =
        has_intervals_ && is_estimated(what.name) && !each.label.ends_with("[*]");
    if (found != estimates.end()) return visit(*found->second, has_interval);
    return visit(estimate{name, mean_over(labelled[each.label], value)}, has_interval);
  };
  for (const subject& each : subjects_) {
    for (const figure& what : figures_of(each.is_sink, each.has)) {
      visit_figure(each, each.label, what, [&](const node_result& node) { return what.of(node); });
    }
    const auto reaching = reaching_.find(each.label);
    for (const std::string& name : classes_) {
      if (!reaching_.empty() && (reaching == reaching_.end() || !reaching->second.contains(name)))
        continue;
      const auto index = static_cast<std::size_t>(
          std::find(got.classes.begin(), got.classes.end(), name) - got.classes.begin());
      for (const figure& what : figures_of(each.is_sink, each.has)) {
        if (!what.is_by_class()) continue;
        visit_figure(each, each.label + '.' + name, what, [&](const node_result& node) {
          return index < node.classes_seen.size() ? what.of_class(node.classes_seen[index])
                                                  : std::nullopt;
        });
      }
    }
  }
}

template <class Emit>
void sweep_columns::for_each_column(const attempt& run, std::uint64_t setup,
                                    const replicated_figures& baseline, Emit emit_kept) const {
  const auto emit = [&](const std::string& name, const cell& value) {
    if (is_kept(name)) emit_kept(name, value);
  };
  const result& got = run.result;
  const auto if_ran = [&](cell value) { return run.error.empty() ? std::move(value) : cell(); };
  emit("status", status_of(run));
  if (may_gridlock_) {
    emit_kept(gridlock_column, got.gridlock ? cell(got.gridlock->time) : cell());
    const double count = got.gridlock ? got.gridlock->replications : 0;
    if (has_intervals_) emit_kept("gridlock.replications", if_ran(count));
  }
  emit("digest", if_ran(hexadecimal(got.digest)));
  emit("null_ratio", if_ran(number(got.sync.null_ratio())));
  emit("deadlocks", if_ran(static_cast<double>(got.sync.deadlocks)));
  if (has_control_messages_)
    emit("control_messages", if_ran(static_cast<double>(got.sync.control_messages)));
  if (has_causality_errors_)
    emit("causality_errors", if_ran(static_cast<double>(got.sync.causality_errors)));
  emit("rollbacks", if_ran(static_cast<double>(got.sync.rollbacks)));
  emit("efficiency", got.sync.optimism ? cell(got.sync.optimism->efficiency()) : cell());
  emit("end_time", if_ran(got.end_time));
  emit("events", if_ran(static_cast<double>(got.events)));
  emit("wall_seconds", if_ran(got.wall_seconds));
  const replicated_figures own = figures_to_pair(run);
  for_each_figure(got, [&](const estimate& shown, bool has_interval) {
    emit(shown.name, number(shown.mean));
    if (has_interval) emit(shown.name + ".half_width", number(shown.half_width));
    if (!has_interval || !is_paired(shown.name)) return;
    const estimate difference = difference_in(shown.name, own, baseline, got.options.confidence);
    emit(shown.name + ".difference", number(difference.mean));
    emit(shown.name + ".difference.half_width", number(difference.half_width));
  });
  for (const auto& ends : links_)
    emit(ends.first + "->" + ends.second + ".null_messages", nulls_between(got, ends));
  std::string problem = run.error.empty() ? got.why_not_converged : run.error;
  if (problem.empty()) problem = pairing_problem(own, baseline);
  emit("problem", problem.empty() ? cell() : problem);
  emit("version", TRYST_VERSION);
  emit("model_hash", if_ran(hexadecimal(got.model_hash)));
  if (std::find(axes_.begin(), axes_.end(), "seed") == axes_.end())
    emit("seed", std::to_string(got.options.seed));
  emit("setup", hexadecimal(setup));
}

void sweep_columns::keep_only(const std::vector<std::string>& names) {
  const std::vector<std::string> all = headings();
  for (const std::string& name : names) {
    find_column(all, name, "--columns");
    kept_.insert({name, name + ".half_width", name + ".difference", name + ".difference.half_width",
                  "status"});
  }
}

bool sweep_columns::is_paired(const std::string& name) const {
  return has_differences_ && is_kept(name + ".difference.half_width");
}

std::vector<std::string> sweep_columns::paired_names() const {
  std::vector<std::string> names;
  for_each_figure({}, [&](const estimate& shown, bool has_interval) {
    if (has_interval && is_paired(shown.name)) names.push_back(shown.name);
  });
  return names;
}

replicated_figures sweep_columns::figures_to_pair(const attempt& run) const {
  if (!has_differences_) return {};
  replicated_figures found{.status = status_of(run)};
  if (found.status != "finished") return found;
  // A node with no patience, say, has no estimate of `reneged`: it is 0 in every replication.
  std::vector<std::optional<double>> zeros(run.result.options.replications.value_or(0), 0.0);
  for (const lost_replication& each : run.result.lost) {
    found.lost.push_back(each.replication);
    zeros.at(each.replication).reset();
  }
  for_each_figure(run.result, [&](const estimate& shown, bool has_interval) {
    if (!has_interval || !is_paired(shown.name)) return;
    if (!shown.values.empty()) {
      found.by_name[shown.name].values = shown.values;
    } else if (shown.mean == 0) {
      found.by_name[shown.name].values = zeros;
    }
  });
  return found;
}

std::size_t sweep_columns::bytes_for_a_baseline() const {
  constexpr std::size_t for_an_entry = 256;
  return headings().size() * sizeof(cell) +
         paired_names().size() *
             (for_an_entry + most_replications_ * sizeof(std::optional<double>));
}

bool shows_gridlock(std::span<const std::string> headings, std::span<const std::string> row) {
  const auto column = static_cast<std::size_t>(
      std::find(headings.begin(), headings.end(), gridlock_column) - headings.begin());
  return column < row.size() && parse_number(row[column]);
}

std::size_t find_column(std::span<const std::string> headings, const std::string& name,
                        std::string_view flag) {
  const auto found = std::find(headings.begin(), headings.end(), name);
  if (found != headings.end()) return static_cast<std::size_t>(found - headings.begin());
  if (name.find(".mean_total_") != std::string::npos &&
      std::ranges::none_of(
          headings, [](const std::string& each) { return each.ends_with(".mean_total_wait"); })) {
    throw model_error(
        fmt::format("{} {}: a run keeps a sink's totals only if --estimate names one of them", flag,
                    excerpt(name)));
  }
  throw model_error(fmt::format(
      "{} {}: the sweep has no such column{}", flag, excerpt(name),
      suggestion(name, std::vector<std::string_view>(headings.begin(), headings.end()))));
}

std::vector<std::string> sweep_columns::headings() const {
  std::vector<std::string> names = axes_;
  for_each_column({}, 0, {},
                  [&](const std::string& name, const cell& /*value*/) { names.push_back(name); });
  return names;
}

std::vector<cell> sweep_columns::row(const std::vector<std::string>& values, const attempt& run,
                                     std::uint64_t setup,
                                     const replicated_figures& baseline) const {
  std::vector<cell> cells;
  for (const std::string& text : values) {
    // A seed may have more digits than a double holds.
    const std::optional<double> value = parse_number(text);
    cells.push_back(value && std::abs(*value) < 0x1p53 ? cell(*value) : text);
  }
  for_each_column(run, setup, baseline,
                  [&](const std::string& /*name*/, const cell& value) { cells.push_back(value); });
  return cells;
}

bool sweep_columns::is_taken(std::string_view name) {
  const std::vector<std::string> fixed = sweep_columns({}).headings();
  return std::find(fixed.begin(), fixed.end(), name) != fixed.end();
}

}  // namespace tryst::sim::detail
