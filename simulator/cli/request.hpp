// A command line, parsed.
#pragma once

#include <tryst/sim/file.hpp>
#include <tryst/sim/run.hpp>

#include "file/model_text.hpp"
#include "protocols/cluster.hpp"

namespace tryst::sim::detail {

namespace exit_code {
inline constexpr int finished = 0;
inline constexpr int failed = 1;
inline constexpr int bad_input = 2;
inline constexpr int deadlock = 3;
inline constexpr int interrupted = 130;
}  // namespace exit_code

struct request {
  cluster* world = &alone();
  std::string model;
  /// Each `NAME=VALUE`.
  std::vector<std::string> sets;
  /// The keys of `run` that were given as flags.
  std::vector<std::pair<std::string, std::string>> run_flags;
  std::map<std::string, std::string> adhoc_flags;
  bool validate = false;
  std::vector<std::string> estimates;
  kind_registry kinds;
  bool json = false;
  std::optional<std::string> trace;
  std::optional<std::string> csv;
  std::optional<std::string> html;
  std::optional<std::string> perfetto;
  bool explain = false;
  record_options record;
  std::optional<std::string> output;
  std::optional<double> time_limit;
  bool resume = false;
  std::optional<std::string> checkpoint;
  double checkpoint_seconds = checkpoint_options().seconds;
  /// The CSV files read so far. Only the first rank reads one, and only once.
  std::shared_ptr<std::map<std::string, std::string>> files =
      std::make_shared<std::map<std::string, std::string>>();

  std::vector<std::string> columns;
  std::optional<std::string> plot;
  std::optional<std::string> figure;
  std::optional<std::string> against;

  /// Throws `model_error` if a `--set` is malformed or repeated.
  load_options loading() const;
  /// Collective. Only the first rank need have the file.
  model_text source() const;
  /// Collective. Only the first rank writes files, and so only it calls `open`.
  void on_first_rank(const std::function<void()>& open) const;
  /// Reads the model, with the flags applied.
  model_file read() const;
  model_file with_estimates(model_file file) const;
  /// Throws `model_error` if writing to `path` would destroy the model or another output.
  const std::string& as_output(const std::string& path) const;
};

}  // namespace tryst::sim::detail
