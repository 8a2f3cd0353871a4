#pragma once

#include <functional>
#include <map>
#include <mutex>

#include "file/csv.hpp"

namespace tryst::sim::detail {

/// The CSV files that models name. Each file is read once and each column is parsed once, however
/// many nodes or points of a sweep use it. Any thread may call.
class csv_store {
 public:
  using file_reader = std::function<std::string(const std::string& path)>;

  explicit csv_store(file_reader read) : read_(std::move(read)) {}

  /// The numbers last as long as the store. Throws `model_error`.
  const std::vector<double>& column(const std::string& path, const csv_request& wanted);

  /// The files read so far.
  std::vector<std::string> paths() const;

 private:
  struct table {
    std::string text;
    std::map<std::pair<std::string, std::optional<char>>, std::vector<double>> columns{};
  };

  file_reader read_;
  mutable std::mutex mutex_;
  std::map<std::string, table> tables_;
};

}  // namespace tryst::sim::detail
