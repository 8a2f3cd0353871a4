#pragma once

#include <functional>

#include "cli/sweep_survey.hpp"
#include "file/work_file.hpp"
#include "report/sweep_format.hpp"

namespace tryst::sim::detail {

/// Where a sweep's rows go, each as soon as it is known: a file, or standard output.
class sweep_file {
 public:
  using row_reader = std::function<void(const std::vector<std::string>&)>;

  /// `seen` is called with the cells of every row, kept or new.
  sweep_file(sweep_format format, row_reader seen)
      : format_(std::move(format)), seen_(std::move(seen)) {}

  /// Begins with no rows. Any earlier work in the file is moved aside.
  void start(const std::optional<std::string>& path);
  /// Keeps the whole rows that the file has, and drops the rest. Throws `model_error`, and leaves
  /// the file alone, unless they are the first rows of this sweep.
  void resume(const std::string& path, const sweep_survey& surveyed);
  void add(std::vector<cell> row);
  void close() { write(format_.closing()); }

  std::size_t rows() const noexcept { return rows_; }
  bool is_a_file() const noexcept { return file_ && !file_->is_stream(); }

 private:
  /// Returns the length of the opening and the whole rows.
  std::size_t read_rows(const sweep_survey& surveyed);
  void follow_columns_of(const std::map<std::string, std::string>& first_row);
  void show(std::vector<std::string> cells) const;
  void write(const std::string& text);

  sweep_format format_;
  /// The places, in order, of the sweep's columns that the file lacks.
  std::vector<std::size_t> left_out_;
  row_reader seen_;
  std::optional<work_file> file_;
  std::size_t rows_ = 0;
};

}  // namespace tryst::sim::detail
