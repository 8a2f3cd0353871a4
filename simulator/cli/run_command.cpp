#include <iostream>
#include <tryst/sim/adhoc.hpp>
#include <tryst/sim/experiments.hpp>
#include <tryst/sim/report.hpp>

#include "cli/commands.hpp"
#include "cli/feed_command.hpp"
#include "cli/records_file.hpp"
#include "cli/terminal.hpp"
#include "experiment/plan.hpp"
#include "experiment/shared_model.hpp"
#include "file/output_file.hpp"
#include "protocols/registry.hpp"
#include "recording/recording.hpp"
#include "report/csv.hpp"

namespace tryst::sim::detail {
namespace {

int exit_code_of(status how) {
  constexpr std::array codes{exit_code::finished, exit_code::deadlock, exit_code::interrupted,
                             exit_code::failed};
  return codes.at(static_cast<std::size_t>(how));
}

/// Lets a stream write to the file, which has a buffer of its own.
class file_buffer final : public std::streambuf {
 public:
  explicit file_buffer(output_file& file) noexcept : file_(file) {}

 private:
  std::streamsize xsputn(const char* text, std::streamsize count) override {
    file_.write({text, static_cast<std::size_t>(count)});
    return count;
  }

  int_type overflow(int_type one) override {
    const char letter = traits_type::to_char_type(one);
    if (one != traits_type::eof()) xsputn(&letter, 1);
    return traits_type::not_eof(one);
  }

  output_file& file_;
};

/// A report in a file. The file is opened before the run, so that a bad path costs no time.
class report_file {
 public:
  report_file(const request& asked, const std::optional<std::string>& path) {
    if (path) asked.on_first_rank([&] { file_.emplace(*path); });
  }

  /// For a report that grows during the run. Throws `run_error`.
  void add(std::string_view text) { file_->write(text); }

  /// A failure is told and not thrown, so that the run's result is still printed.
  void fill(const std::function<void(std::ostream&)>& write) {
    if (!file_) return;
    try {
      file_buffer buffer(*file_);
      std::ostream text(&buffer);
      text.exceptions(std::ios::badbit);
      write(text);
      file_->commit();
    } catch (const run_error& error) {
      tell_error(error.what());
      has_failed_ = true;
    }
  }

  bool has_failed() const noexcept { return has_failed_; }

 private:
  std::optional<output_file> file_;
  bool has_failed_ = false;
};

void require_interval_for_csv(const request& asked, const run_options& options) {
  if (asked.csv && !options.interval)
    throw model_error(
        "--csv writes figures by interval, so it needs --interval; for other figures, use 'tryst "
        "sweep'");
}

/// A page is of use without a recording, but a timeline is not.
void check_recording(const request& asked, run_options options, const monitor& watcher) {
  const auto is_recorded = [&] { return !asked.records && can_record(options, watcher); };
  if (is_recorded()) return;
  options.ranks = 1;
  const bool needs_one_rank = is_recorded();
  const std::string why(needs_one_rank ? "a run on several ranks is not recorded; give --ranks 1"
                                       : what_cannot_be_recorded);
  if (asked.perfetto) throw model_error("--perfetto needs a recording, and " + why);
  if (asked.html && needs_one_rank) warn("the page will have no replay: " + why);
}

/// A built-in protocol that fails has met a limit, but an added one may be wrong.
bool is_failure_of_added_protocol(const attempt& one) {
  return !one.error.empty() && !find_protocol(one.result.options.protocol)->is_built_in;
}

}  // namespace

int run_command(const request& asked) {
  asked.refuse_lists();
  const model_text text = asked.source();
  // A page draws the whole network.
  const bool needs_whole = asked.html || asked.perfetto || asked.explain || asked.trace;
  shared_model shared(needs_whole ? alone() : *asked.world,
                      [&](const parting* part) { return asked.parse(text, asked.loading(), part); },
                      {});
  const run_options options = shared.file().options;
  monitor watcher;
  watcher.world = asked.world;
  if (asked.checkpoint)
    watcher.checkpoint = {*asked.checkpoint, asked.checkpoint_seconds, asked.resume};
  require_interval_for_csv(asked, options);
  check_recording(asked, options, watcher);
  if (asked.html || asked.perfetto || asked.explain) watcher.record = asked.record;
  if (!watcher.record) watcher.sole_report = asked.json ? sole_report::json : sole_report::text;
  asked.claim_files();
  report_file page(asked, asked.html);
  report_file rows(asked, asked.csv);
  report_file timeline(asked, asked.perfetto);
  report_file trace(asked, asked.trace);
  records_file records(asked, watcher);
  // The header waits for the first row, since the run may yet be refused.
  std::string_view unwritten_header = trace_header;
  if (asked.trace) {
    watcher.on_message = [&](const message_record& message) {
      trace.add(std::exchange(unwritten_header, {}));
      trace.add(trace_row(message));
    };
  }
  const result done = [&] {
    std::mutex describing;
    std::string intervals;
    watcher.on_estimates = [&](const std::vector<estimate>& latest) {
      const std::lock_guard locked(describing);
      intervals = describe_intervals(latest, *options.precision);
    };
    terminal screen(watcher, [&] {
      const std::lock_guard locked(describing);
      return intervals +
             describe_progress(watcher, options.precision ? std::nullopt : options.until);
    });
    if (asked.explain) {
      watcher.on_fault = [&](const result& so_far) {
        screen.make_way([&] { write_steps(std::cout, so_far), std::cout.flush(); });
      };
    }
    return shared.run(watcher);
  }();
  if (asked.world->rank != 0) return exit_code::finished;
  trace.fill([&](std::ostream& out) { out << unwritten_header; });
  const bool has_records = records.finish();
  if (asked.checkpoint && done.status == status::interrupted)
    warn("saved in '" + *asked.checkpoint + "'; add --resume to go on");
  page.fill([&](std::ostream& out) { write_html(out, shared.file().model, done); });
  rows.fill([&](std::ostream& out) { write_csv(out, done); });
  timeline.fill([&](std::ostream& out) { write_perfetto(out, done); });
  if (asked.explain) {
    write_steps(std::cout, done);
    std::cout << '\n';
  }
  if (asked.json && done.status == status::not_converged)
    warn("not converged: " + done.why_not_converged);
  asked.json ? write_json(std::cout, done) : write_text(std::cout, done);
  return !has_records || trace.has_failed() || page.has_failed() || rows.has_failed() ||
                 timeline.has_failed()
             ? exit_code::failed
             : exit_code_of(done.status);
}

int adhoc_command(const request& asked) {
  if (asked.feed) return feed_command(asked);
  model_file file = read_for_adhoc(asked);
  file.adhoc.validate = asked.validate;
  require_interval_for_csv(asked, file.options);
  asked.claim_files();
  report_file page(asked, asked.html);
  report_file rows(asked, asked.csv);
  monitor watcher;
  watcher.world = asked.world;
  const adhoc_result done = [&] {
    const terminal screen(
        watcher, [&] { return progress_bar(watcher.time / file.options.until.value_or(1)); });
    return adhoc(file.model, file.options, file.adhoc, watcher);
  }();
  if (asked.world->rank != 0) return exit_code::finished;
  page.fill([&](std::ostream& out) { write_html(out, file.model, done.estimate); });
  rows.fill([&](std::ostream& out) { write_csv(out, done.estimate); });
  asked.json ? write_json(std::cout, done) : write_text(std::cout, done);
  return page.has_failed() || rows.has_failed() ? exit_code::failed
                                                : exit_code_of(done.estimate.status);
}

int compare_command(const request& asked) {
  const model_file file = asked.read();
  monitor watcher;
  watcher.world = asked.world;
  asked.claim_files();
  report_file page(asked, asked.html);
  if (asked.html) watcher.record = asked.record;
  const comparison done = [&] {
    const terminal screen(watcher, [&] { return describe_progress(watcher, file.options.until); });
    return compare(file.model, file.options, watcher, asked.time_limit);
  }();
  if (asked.world->rank != 0) return exit_code::finished;
  page.fill([&](std::ostream& out) { write_html(out, file.model, done); });
  asked.json ? write_json(std::cout, done) : write_text(std::cout, done);
  if (!done.digests_agree() || page.has_failed() ||
      std::any_of(done.runs.begin(), done.runs.end(), is_failure_of_added_protocol))
    return exit_code::failed;
  return watcher.stop ? exit_code::interrupted : exit_code::finished;
}

}  // namespace tryst::sim::detail
