// A command line, parsed.
#pragma once

#include <tryst/sim/file.hpp>
#include <tryst/sim/run.hpp>

#include "file/model_text.hpp"
#include "transport/cluster.hpp"

namespace tryst::sim::detail {

namespace exit_code {
inline constexpr int finished = 0;
inline constexpr int failed = 1;
inline constexpr int bad_input = 2;
inline constexpr int deadlock = 3;
inline constexpr int interrupted = 130;
}  // namespace exit_code

struct request {
  request(cluster& ranks, kind_registry known);

  cluster* world;
  /// As it was called.
  std::string program = "tryst";
  /// As they were named. Only `verify` takes several.
  std::vector<std::string> models;
  /// Each `NAME=VALUE`.
  std::vector<std::string> sets;
  /// The keys of `run` that were given as flags.
  std::vector<std::pair<std::string, std::string>> run_flags;
  std::map<std::string, std::string> adhoc_flags;
  bool validate = false;
  std::optional<std::string> feed;
  double horizon = 0;
  std::vector<std::string> estimates;
  kind_registry kinds;
  bool json = false;
  std::optional<std::string> trace;
  std::optional<std::string> records;
  std::optional<std::string> csv;
  std::optional<std::string> html;
  std::optional<std::string> perfetto;
  bool explain = false;
  record_options record;
  std::optional<std::string> output;
  std::optional<double> time_limit;
  std::optional<std::uint32_t> random_models;
  std::optional<std::uint32_t> schedules;
  bool resume = false;
  std::optional<std::string> checkpoint;
  double checkpoint_seconds = checkpoint_options().seconds;
  /// The CSV files read so far. Only the first rank reads one, and only once.
  std::unique_ptr<csv_store> tables;

  std::vector<std::string> columns;
  /// Each `NAME=VALUE`, or a list of those.
  std::vector<std::string> baseline;
  std::optional<std::string> plot;
  std::optional<std::string> figure;
  std::optional<std::string> against;
  /// `x`, `y` or `xy`.
  std::optional<std::string> log_axes;

  /// Throws `model_error` if a `--set` is malformed or repeated.
  load_options loading() const;
  /// Collective. Only the first rank need have the file.
  model_text source() const;
  /// Collective. Only the first rank writes files, and so only it calls `open`.
  void on_first_rank(const std::function<void()>& open) const;
  /// Throws `model_error` if a flag has a list, which only a sweep may.
  void refuse_lists() const;
  /// Reads the model, with the flags applied.
  model_file read() const;
  model_file parse(const model_text& found, const load_options& options,
                   const parting* part = nullptr) const;
  /// Collective. Call it once the model has been read, and before any output is opened. Throws
  /// `model_error` if an output cannot be written, or would destroy an input or another output.
  /// `output_is_work` says that `output` is a `work_file`.
  void claim_files(bool output_is_work = false) const;
};

}  // namespace tryst::sim::detail
