#pragma once

#include <tryst/sim/options.hpp>
#include <tryst/sim/settings.hpp>

namespace tryst::sim {

struct load_options {
  /// New values for the file's `params`, as `--set` gives them.
  std::map<std::string, std::string> params{};
  /// New values for the keys of the file's `run`, as flags give them.
  std::map<std::string, std::string> run{};
  /// The same for the file's `adhoc`.
  std::map<std::string, std::string> adhoc{};
  kind_registry kinds{};
  /// Gives the bytes of a CSV file that the model names, or throws `model_error`. By default it is
  /// read.
  std::function<std::string(const std::string& path)> read_file{};
};

struct model_file {
  sim::model model;
  run_options options;
  adhoc_options adhoc{};
};

/// Reads a path, `-` for standard input, or the name of a shipped topology. Throws a
/// `model_error` that points at the line of every problem.
model_file load(const std::string& path, const load_options& options = {});

/// The same from text. `path` appears in errors, and CSV files are looked for beside it.
model_file parse(std::string_view text, const std::string& path = "model",
                 const load_options& options = {});

struct topology {
  std::string_view name;
  std::string_view text;
};

/// The model files that ship with tryst.
std::span<const topology> topologies();

}  // namespace tryst::sim
