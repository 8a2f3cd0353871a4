#include "cli/sweep_survey.hpp"

#include <fmt/format.h>

#include <charconv>

#include "base/stopwatch.hpp"
#include "cli/sweep_setup.hpp"
#include "cli/terminal.hpp"
#include "cli/value_list.hpp"
#include "experiment/hashed_setting.hpp"
#include "experiment/measures.hpp"
#include "experiment/plan.hpp"
#include "file/text_input.hpp"

namespace tryst::sim::detail {
namespace {

/// The `--set` lists in the order given, then the flags'.
std::vector<axis> axes_of(const request& asked) {
  asked.loading();
  std::vector<axis> axes;
  for (const std::string& each : asked.sets) {
    const std::size_t equals = each.find('=');
    axes.push_back({std::string(trimmed(each.substr(0, equals))),
                    expand_list(each.substr(equals + 1), "--set " + each)});
  }
  for (const auto& [key, list] : asked.run_flags) {
    if (key != "cores") axes.push_back({key, expand_list(list, fmt::format("--{} {}", key, list))});
  }
  return axes;
}

std::vector<std::string> headings_of(const grid& points, const request& asked) {
  const load_options flags = asked.loading();
  std::vector<std::string> headings;
  for (const axis& each : points.axes()) {
    const bool clashes = headings.size() < asked.sets.size() &&
                         (sweep_columns::is_taken(each.name) || flags.run.contains(each.name));
    headings.push_back(clashes ? "params." + each.name : each.name);
  }
  return headings;
}

}  // namespace

sweep_survey::sweep_survey(const request& asked)
    : asked_(asked),
      points_(axes_of(asked)),
      source_(asked.source()),
      baseline_(points_, headings_of(points_, asked), asked.baseline),
      columns_(headings_of(points_, asked), baseline_.is_chosen()),
      setups_(points_.size()) {
  find_seeds();
}

void sweep_survey::find_seeds() {
  const std::vector<axis>& axes = points_.axes();
  std::size_t stride = 1;
  for (std::size_t index = axes.size(); index-- > asked_.sets.size();
       stride *= axes[index].values.size()) {
    if (axes[index].name != "seed") continue;
    std::vector<std::uint64_t> seeds;
    for (const std::string& each : axes[index].values) {
      const auto read =
          std::from_chars(each.data(), each.data() + each.size(), seeds.emplace_back());
      if (read.ec != std::errc() || *read.ptr != '\0') return;
    }
    seeds_ = std::move(seeds);
    seed_stride_ = stride;
  }
}

bool sweep_survey::check_all() {
  monitor watcher;
  std::atomic<std::size_t> checked = 0;
  terminal screen(watcher, [&] {
    return progress_bar(static_cast<double>(checked) / static_cast<double>(points_.size())) +
           fmt::format("checked {} of {} points", checked.load(), points_.size());
  });
  // The ranks must stop together, and take time to agree.
  const std::size_t between_looks = asked_.world->size == 1 ? 1 : 64;
  const std::size_t seeds = std::max<std::size_t>(seeds_.size(), 1);
  const stopwatch taken;
  bool is_told = screen.shows_progress();
  for (std::size_t point = 0, done = 0; point < points_.size(); ++point) {
    if (point / seed_stride_ % seeds != 0) continue;
    check(point, screen);
    checked += seeds;
    const bool is_last = checked == points_.size();
    if ((++done % between_looks == 0 || is_last) && greatest<bool>(*asked_.world, watcher.stop))
      return false;
    if (!is_last && taken.seconds() > 0.5 && !std::exchange(is_told, true))
      tell(fmt::format("checking {} points, before the first is run", points_.size()));
  }
  std::vector<std::string> wanted = asked_.columns;
  if (!wanted.empty() && asked_.output) wanted.emplace_back("setup");
  if (!wanted.empty() && asked_.figure) wanted.push_back(*asked_.figure);
  columns_.keep_only(wanted);
  if (baseline_.is_chosen()) {
    if (columns_.paired_names().empty()) {
      throw model_error(
          "--baseline gives differences only for figures that have an interval, and this sweep "
          "has no such column; name one, such as a sink's mean_sojourn, in --columns");
    }
    add_baselines_to_setups();
  }
  return true;
}

void sweep_survey::check_pairing(const run_options& options) const {
  if (!baseline_.is_chosen()) return;
  if (options.precision) {
    throw model_error(
        "--baseline cannot go with 'precision', which stops each point at a time of its own, so "
        "that their replications are not pairs; leave it out, and give --until and --replications");
  }
  if (options.replications.value_or(1) < 2) {
    throw model_error(
        "--baseline needs at least 2 replications for an interval; give --replications, such as "
        "10");
  }
}

/// A row depends on its baseline too, so a file with another baseline cannot be resumed.
void sweep_survey::add_baselines_to_setups() {
  const std::vector<std::uint64_t> alone = setups_;
  for (std::size_t point = 0; point < setups_.size(); ++point)
    setups_[point] = hash_after(alone[point], alone[baseline_.of(point)]);
}

model_file sweep_survey::make(const std::vector<std::string>& values) const {
  load_options options = asked_.loading();
  for (std::size_t index = 0; index < values.size(); ++index) {
    (index < asked_.sets.size() ? options.params : options.run)[points_.axes()[index].name] =
        values[index];
  }
  return asked_.parse(source_, options);
}

void sweep_survey::check(std::size_t point, terminal& screen) {
  constexpr std::size_t most_warnings = 5;
  const std::vector<std::string> values = points_[point];
  try {
    const model_file file = make(values);
    check_pairing(file.options);
    const plan planned(file.model.data(), file.options, asked_.world->size);
    choose_measures(planned.net);
    for (const std::string& each : planned.warnings) {
      if (warned_.size() < most_warnings && warned_.insert(each).second)
        screen.make_way([&] { warn(each + describe(values)); });
    }
    columns_.include(planned.net);
    sweep_setup setup(file);
    setups_[point] = setup.hash();
    for (std::size_t index = 1; index < seeds_.size(); ++index) {
      setup.options.seed = seeds_[index];
      setups_[point + index * seed_stride_] = setup.hash();
    }
    title_ = file.model.name();
    cores_ = file.options.cores;
  } catch (const model_error& error) {
    const std::string where = describe(values);
    throw model_error(error.what() + (where.empty() ? "" : "\n" + where.substr(1)));
  }
}

std::string sweep_survey::describe(const std::vector<std::string>& values) const {
  std::string where;
  for (std::size_t index = 0; index < values.size(); ++index) {
    const axis& each = points_.axes()[index];
    if (each.values.size() > 1)
      where +=
          fmt::format("{}{}={}", where.empty() ? " (at " : ", ", each.name, excerpt(values[index]));
  }
  return where.empty() ? where : where + ')';
}

}  // namespace tryst::sim::detail
