#include <fmt/format.h>

#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/sweep_file.hpp"
#include "cli/sweep_rows.hpp"
#include "cli/sweep_survey.hpp"
#include "cli/terminal.hpp"
#include "experiment/sweep.hpp"
#include "file/output_file.hpp"
#include "file/text_input.hpp"
#include "report/pictures/sweep_plot.hpp"

namespace tryst::sim::detail {
namespace {

/// Runs the points that the file lacks. Returns false if it was interrupted.
bool fill_rows(sweep_file& file, const sweep_survey& surveyed, cluster& world) {
  const grid& points = surveyed.points();
  monitor watcher;
  watcher.world = &world;
  watcher.keep_values = surveyed.columns().paired_names();
  const std::size_t first = greatest(world, file.rows());
  std::atomic<std::size_t> rows = first;
  terminal screen(watcher, [&] {
    return progress_bar(static_cast<double>(rows) / static_cast<double>(points.size())) +
           fmt::format("{} of {} rows", rows.load(), points.size());
  });
  sweep_rows table(surveyed, first, [&](const std::vector<cell>& row) {
    file.is_a_file() ? file.add(row) : screen.make_way([&] { file.add(row); });
    ++rows;
  });
  const auto add = [&](std::size_t point, const attempt& done) {
    if (world.rank == 0) table.add(point, done);
  };
  return sweep_in_order(
      points, table.points_to_run(), [&](const auto& values) { return surveyed.make(values); }, add,
      watcher, surveyed.cores());
}

}  // namespace

int sweep_command(const request& asked) {
  if (asked.plot && !lower_case(*asked.plot).ends_with(".svg"))
    throw model_error(fmt::format("--plot {}: the name must end in .svg", excerpt(*asked.plot)));
  sweep_survey surveyed(asked);
  // Once now, since checking the points may take long, and again when all their inputs are known.
  asked.claim_files(/*output_is_work=*/true);
  if (!surveyed.check_all()) {
    warn("stopped while the points were being checked; none was run");
    return exit_code::interrupted;
  }
  asked.claim_files(/*output_is_work=*/true);
  const grid& points = surveyed.points();
  const std::vector<std::string> headings = surveyed.columns().headings();
  std::optional<sweep_plot> plot;
  if (asked.plot) {
    plot.emplace(surveyed.title(), points, headings, asked.figure, asked.against,
                 surveyed.baseline().label());
  }
  if (plot && asked.log_axes) plot->use_log_axes(*asked.log_axes, points);

  const sweep_format format(asked.json || lower_case(asked.output.value_or("")).ends_with(".json"),
                            headings);
  std::size_t failures = 0;
  std::size_t gridlocks = 0;
  sweep_file file(format, [&](const std::vector<std::string>& cells) {
    const std::string& outcome = cells.at(points.axes().size());
    failures += static_cast<std::size_t>(outcome == "failed" || outcome == "not-converged");
    gridlocks += static_cast<std::size_t>(shows_gridlock(headings, cells));
    if (plot) plot->add(cells);
  });
  std::optional<output_file> picture;
  asked.on_first_rank([&] {
    if (plot) picture.emplace(*asked.plot);
    asked.resume ? file.resume(*asked.output, surveyed) : file.start(asked.output);
  });
  const bool is_whole = fill_rows(file, surveyed, *asked.world);
  if (asked.world->rank != 0) return exit_code::finished;
  file.close();
  if (!is_whole) {
    warn(fmt::format("stopped after {} of {} rows{}", file.rows(), points.size(),
                     file.is_a_file() ? "; --resume adds the rest" : ""));
    return exit_code::interrupted;
  }
  if (plot) {
    picture->write(plot->svg());
    picture->commit();
  }
  if (gridlocks > 0)
    warn(fmt::format("{} came to gridlock; see the column 'gridlock.time'",
                     counted(gridlocks, "run")));
  if (failures > 0)
    warn(fmt::format("{} failed or did not converge; see the column 'problem'",
                     counted(failures, "run")));
  return failures > 0 ? exit_code::failed : exit_code::finished;
}

}  // namespace tryst::sim::detail
