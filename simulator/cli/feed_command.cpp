// `tryst adhoc --feed`: rows in, and predictions out, each as soon as it is known.
#include "cli/feed_command.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>
#include <tryst/sim/report.hpp>

#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "file/work_file.hpp"

namespace tryst::sim::detail {
namespace {

/// A reader never sees half a prediction for long, and a file never keeps half of one.
class prediction_file {
 public:
  explicit prediction_file(const request& asked)
      : file_(asked.output.value_or("/dev/stdout")),
        is_json_(asked.json || lower_case(file_.path()).ends_with(".json") ||
                 lower_case(file_.path()).ends_with(".jsonl")) {}

  void add(const prediction& made) {
    if (count_++ == 0) {
      if (file_.set_aside())
        warn(fmt::format("what was in '{}' is now in '{}'", file_.path(),
                         destination(file_.path()).path_for_old()));
      file_.keep(0);
    }
    std::ostringstream text;
    is_json_ ? write_json(text, made) : write_csv(text, made);
    file_.append(text.view());
    summary_ = fmt::format("{}, the last at time {}; {}", counted(count_, "approximate prediction"),
                           made.time, counted(made.rollbacks, "rollback"));
    if (made.late_reports > 0)
      summary_ += fmt::format("; {} too late", counted(made.late_reports, "report"));
    if (!made.failures.empty())
      summary_ += fmt::format("; {}", counted(made.failures.size(), "failure"));
  }

  const std::string& summary() const noexcept { return summary_; }

 private:
  work_file file_;
  bool is_json_;
  std::uint64_t count_ = 0;
  std::string summary_ = "no prediction";
};

void check_end_of_feed(const line_stream& lines, const feed_reader& rows) {
  if (lines.has_unfinished_line()) {
    warn(fmt::format(
        "{}:{}: the last line has no end, so it may be half written, and is left out; end it "
        "with a line break",
        lines.name(), lines.line() + 1));
  }
  if (!rows.has_header())
    throw model_error(lines.name() + ": the feed ended before its header, 'from,to,source,rate'");
}

}  // namespace

void persist(archive& saved, feed_row& row) {
  auto& [from, to, source, rate] = row;
  saved(from, to, source, rate);
}

model_file read_for_adhoc(const request& asked) {
  model_file file = asked.read();
  // The file's own `ranks`, like its `processors`, is for exact runs.
  if (std::ranges::none_of(asked.run_flags, [](const auto& each) { return each.first == "ranks"; }))
    file.options.ranks.reset();
  // Several ranks may share the cores of one machine.
  if (asked.world->size > 1 && !file.adhoc.processors) file.adhoc.processors = 1;
  return file;
}

void pass_on(feed_reader* rows, predictor& online, cluster& world) {
  while (const std::optional<feed_row> row = from_first(world, [&] { return rows->next(); })) {
    try {
      row->source.empty() ? online.reach(row->to)
                          : online.report({row->from, row->to, row->source, row->rate});
    } catch (const model_error& error) {
      if (rows == nullptr) throw;
      throw model_error(fmt::format("{}: {}", rows->place(), error.what()));
    }
  }
}

int feed_command(const request& asked) {
  const std::string path = asked.feed.value_or("-");
  if (path == "-" && asked.models.at(0) == "-")
    throw model_error("the model and the feed cannot both come from standard input");
  const model_file file = read_for_adhoc(asked);
  if (asked.adhoc_flags.contains("variant") && file.adhoc.variant != adhoc_variant::iterative)
    throw model_error("--feed uses the iterative variant, since the other trails a change of load");
  monitor watcher;
  watcher.world = asked.world;
  watcher.on_warning = warn;
  std::optional<line_stream> lines;
  std::optional<feed_reader> rows;
  std::optional<prediction_file> out;
  asked.on_first_rank([&] { rows.emplace(lines.emplace(path, watcher.stop)); });
  asked.claim_files(true);
  asked.on_first_rank([&] { out.emplace(asked); });
  const interrupts stoppable(watcher);
  predictor online(file.model, file.options, file.adhoc, asked.horizon, watcher,
                   [&](const prediction& made) { out->add(made); });
  pass_on(rows ? &*rows : nullptr, online, *asked.world);
  if (greatest<bool>(*asked.world, watcher.stop)) {
    watcher.stop = true;
  } else {
    asked.on_first_rank([&] { check_end_of_feed(*lines, *rows); });
    online.finish();
  }
  if (out) tell(out->summary());
  return watcher.stop ? exit_code::interrupted : exit_code::finished;
}

}  // namespace tryst::sim::detail
