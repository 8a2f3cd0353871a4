#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/sweep_file.hpp"
#include "cli/terminal.hpp"
#include "cli/value_list.hpp"
#include "experiment/measures.hpp"
#include "file/output_file.hpp"
#include "file/text_input.hpp"
#include "model/words.hpp"
#include "protocols/plan.hpp"
#include "report/sweep_plot.hpp"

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

class sweeper {
 public:
  explicit sweeper(const request& asked)
      : asked_(asked),
        points_(axes_of(asked)),
        source_(asked.source()),
        columns_(headings_of(points_, asked)) {
    for (std::size_t point = 0; point < points_.size(); ++point) survey(points_[point]);
    std::vector<std::string> wanted = asked.columns;
    if (!wanted.empty() && asked.output) wanted.emplace_back("setup");
    if (!wanted.empty() && asked.figure) wanted.push_back(*asked.figure);
    columns_.keep_only(wanted);
  }

  int run() {
    const std::vector<std::string> headings = columns_.headings();
    std::optional<sweep_plot> plot;
    std::optional<output_file> picture;
    if (asked_.plot) {
      if (!lower_case(*asked_.plot).ends_with(".svg")) {
        throw model_error(
            fmt::format("--plot {}: the name must end in .svg", excerpt(*asked_.plot)));
      }
      plot.emplace(title_, points_, headings, asked_.figure, asked_.against);
      asked_.on_first_rank([&] { picture.emplace(asked_.as_output(*asked_.plot)); });
    }

    const sweep_format format(
        asked_.json || lower_case(asked_.output.value_or("")).ends_with(".json"), headings);
    std::size_t failures = 0;
    sweep_file file(
        asked_.world->rank == 0 ? asked_.output : std::nullopt, format,
        [&](const std::vector<std::string>& cells) {
          const std::string& outcome = cells.at(points_.axes().size());
          failures += static_cast<std::size_t>(outcome == "failed" || outcome == "not-converged");
          if (plot) plot->add(cells);
        });
    asked_.on_first_rank([&] {
      if (asked_.output) asked_.as_output(*asked_.output);
      if (asked_.resume) file.resume(setups_);
      file.open();
    });
    const bool is_whole = fill(file);
    if (asked_.world->rank != 0) return exit_code::finished;
    file.close();
    if (!is_whole) {
      warn(fmt::format("stopped after {} of {} rows{}", file.rows(), points_.size(),
                       asked_.output ? "; --resume adds the rest" : ""));
      return exit_code::interrupted;
    }
    if (plot) {
      picture->write(plot->svg());
      picture->commit();
    }
    if (failures > 0)
      warn(fmt::format("{} failed or did not converge; see the column 'problem'",
                       counted(failures, "run")));
    return failures > 0 ? exit_code::failed : exit_code::finished;
  }

 private:
  model_file make(const std::vector<std::string>& values) const {
    load_options options = asked_.loading();
    for (std::size_t index = 0; index < values.size(); ++index) {
      (index < asked_.sets.size() ? options.params : options.run)[points_.axes()[index].name] =
          values[index];
    }
    return asked_.with_estimates(parse(source_.text, source_.path, options));
  }

  /// Every point is checked before any is run, so that a mistake costs no time and no file.
  void survey(const std::vector<std::string>& values) {
    constexpr std::size_t most_warnings = 5;
    std::string where;
    for (std::size_t index = 0; index < values.size(); ++index) {
      const axis& each = points_.axes()[index];
      if (each.values.size() > 1)
        where += fmt::format("{}{}={}", where.empty() ? " (at " : ", ", each.name,
                             excerpt(values[index]));
    }
    if (!where.empty()) where += ')';
    try {
      const model_file file = make(values);
      const plan planned(file.model.data(), file.options, asked_.world->size);
      choose_measures(planned.net);
      for (const std::string& each : planned.warnings) {
        if (warned_.size() < most_warnings && warned_.insert(each).second) warn(each + where);
      }
      columns_.include(planned.net);
      setups_.push_back(setup_of(file));
      title_ = file.model.name();
      cores_ = file.options.cores;
    } catch (const model_error& error) {
      throw model_error(error.what() + (where.empty() ? "" : "\n" + where.substr(1)));
    }
  }

  bool fill(sweep_file& file) {
    monitor watcher;
    watcher.world = asked_.world;
    const std::size_t first = greatest(*asked_.world, file.rows());
    std::atomic<std::size_t> rows = first;
    terminal screen(watcher, [&] {
      return progress_bar(static_cast<double>(rows) / static_cast<double>(points_.size())) +
             fmt::format("{} of {} rows", rows.load(), points_.size());
    });
    const auto add = [&](std::size_t point, const attempt& done) {
      if (asked_.world->rank != 0) return;
      screen.make_way([&] { file.add(columns_.row(points_[point], done, setups_[point])); });
      ++rows;
    };
    return sweep(points_, [this](const auto& values) { return make(values); }, add, watcher,
                 {first, cores_});
  }

  const request& asked_;
  grid points_;
  model_text source_;
  sweep_columns columns_;
  std::vector<std::uint64_t> setups_;
  std::set<std::string> warned_;
  std::string title_;
  std::optional<std::uint32_t> cores_;
};

}  // namespace

int sweep_command(const request& asked) { return sweeper(asked).run(); }

}  // namespace tryst::sim::detail
