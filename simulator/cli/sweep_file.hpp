#pragma once

#include <fstream>
#include <functional>

#include "report/sweep_format.hpp"

namespace tryst::sim::detail {

/// Where a sweep's rows go, each as soon as it is known: a file, or standard output.
class sweep_file {
 public:
  using row_reader = std::function<void(const std::vector<std::string>&)>;

  /// `seen` is called with the cells of every row, kept or new.
  sweep_file(std::optional<std::string> path, const sweep_format& format, row_reader seen)
      : path_(std::move(path)), format_(format), seen_(std::move(seen)) {}

  /// Keeps the whole rows that the file has. Throws `model_error`, and leaves the file alone,
  /// unless they have these setups.
  void resume(const std::vector<std::uint64_t>& setups);
  /// Drops all else that the file holds.
  void open();
  void add(const std::vector<cell>& row);
  void close() { write(format_.closing()); }

  std::size_t rows() const noexcept { return rows_; }

 private:
  void write(const std::string& text);

  std::optional<std::string> path_;
  const sweep_format& format_;
  row_reader seen_;
  std::ofstream file_;
  std::size_t rows_ = 0;
  /// The length of the opening and the whole rows.
  std::size_t bytes_ = 0;
};

}  // namespace tryst::sim::detail
