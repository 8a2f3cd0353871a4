#include "trial.hpp"

#include <fmt/format.h>

#include <tryst/sim/run.hpp>

namespace trial {
namespace {

using namespace tryst::sim;

result run_watched(const std::string& yaml, load_options options, monitor& watcher) {
  options.run.emplace("protocol", "sequential");
  const model_file file = parse(yaml, "m.yaml", options);
  return run(file.model, file.options, watcher);
}

}  // namespace

result simulate(const std::string& yaml, const load_options& options) {
  monitor unwatched;
  return run_watched(yaml, options, unwatched);
}

check_result examine(const std::string& yaml, const load_options& options) {
  const model_file file = parse(yaml, "m.yaml", options);
  return check(file.model, file.options);
}

std::string arrivals(const std::string& yaml, const std::string& node,
                     const load_options& options) {
  std::string seen;
  monitor watcher;
  watcher.on_message = [&](const message_record& message) {
    if (message.to != node || message.type != message_type::job) return;
    seen += fmt::format("{}{}@{}", seen.empty() ? "" : " ", message.job, message.time);
  };
  run_watched(yaml, options, watcher);
  return seen;
}

std::string refusal(const std::string& yaml, const load_options& options) {
  try {
    examine(yaml, options);
  } catch (const model_error& error) {
    return error.what();
  }
  return {};
}

std::string failure(const std::string& yaml, const load_options& options) {
  try {
    simulate(yaml, options);
  } catch (const run_error& error) {
    return error.what();
  }
  return {};
}

doctest::String toString(const saying& wanted) {
  return fmt::format("...{}...", wanted.part).c_str();
}

}  // namespace trial
