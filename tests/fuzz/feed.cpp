#include <cstdio>
#include <cstdlib>
#include <functional>
#include <memory>
#include <sstream>
#include <tryst/sim/adhoc.hpp>
#include <tryst/sim/file.hpp>
#include <tryst/sim/report.hpp>
#include <utility>

#include "cli/feed_command.hpp"
#include "target.hpp"

namespace {

using namespace tryst::sim;

constexpr std::string_view two_regions = R"(
nodes:
  a: {kind: source, interarrival: {dist: exponential, mean: 2}}
  b: {kind: source, interarrival: {dist: exponential, mean: 4}}
  first: {kind: server, service: {dist: exponential, mean: 1}}
  second: {kind: server, service: {dist: exponential, mean: 1}}
  out: {kind: sink}
links:
  - a -> first -> second -> out
  - b -> second
run: {max_jobs: 200}
adhoc: {regions: [first, second], copies: 2, period: 10, replications: 2, processors: 1}
)";

/// If the model were refused, every input would seem to pass. So this may not throw.
// NOLINTNEXTLINE(bugprone-exception-escape)
predictor start(monitor& watcher, std::function<void(const prediction&)> on_prediction) noexcept {
  static const model_file file = parse(two_regions, "model");
  return {file.model, file.options, file.adhoc, 20, watcher, std::move(on_prediction)};
}

}  // namespace

/// The rows go on to a predictor, since a number that is read well may still be out of range.
void try_input(std::string_view input) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> feed(std::tmpfile(), std::fclose);
  if (!feed || std::fwrite(input.data(), 1, input.size(), feed.get()) != input.size() ||
      std::fseek(feed.get(), 0, SEEK_SET) != 0)
    std::abort();

  monitor watcher;
  double last = -1;
  predictor online = start(watcher, [&](const prediction& made) {
    if (made.time <= last) std::abort();
    last = made.time;
    std::ostringstream out;
    write_json(out, made);
  });
  detail::line_stream lines("/dev/fd/" + std::to_string(fileno(feed.get())), watcher.stop);
  detail::feed_reader rows(lines);
  try {
    detail::pass_on(&rows, online);
    online.finish();
  } catch (const run_error&) {
    // A high rate can make every process fail.
  }
}
