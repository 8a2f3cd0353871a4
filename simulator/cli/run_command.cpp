#include <iostream>
#include <tryst/sim/report.hpp>

#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "report/csv.hpp"
#include "report/output_file.hpp"

namespace tryst::sim::detail {
namespace {

int exit_code_of(status how) {
  constexpr std::array codes{exit_code::finished, exit_code::deadlock, exit_code::interrupted};
  return codes.at(static_cast<std::size_t>(how));
}

}  // namespace

int run_command(const request& asked) {
  const model_file file = load(asked.model, asked.loading());
  monitor watcher;
  std::optional<output_file> trace;
  if (asked.trace) {
    trace.emplace(asked.as_output(*asked.trace)).write(trace_header);
    watcher.on_message = [&](const message_record& message) { trace->write(trace_row(message)); };
  }
  const result done = [&] {
    const terminal screen(watcher, [&] { return describe_progress(watcher, file.options.until); });
    return run(file.model, file.options, watcher);
  }();
  if (trace) trace->commit();
  asked.json ? write_json(std::cout, done) : write_text(std::cout, done);
  return exit_code_of(done.status);
}

}  // namespace tryst::sim::detail
