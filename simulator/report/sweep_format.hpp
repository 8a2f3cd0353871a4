// The rows of a sweep as CSV or JSON. Either way a row is one line, so that a file that was cut
// off can be read back up to its last whole row.
#pragma once

#include "report/sweep_columns.hpp"

namespace tryst::sim::detail {

class sweep_format {
 public:
  sweep_format(bool is_json, std::vector<std::string> headings)
      : is_json_(is_json), headings_(std::move(headings)) {}

  bool is_json() const noexcept { return is_json_; }
  const std::vector<std::string>& headings() const noexcept { return headings_; }
  std::string opening() const;
  std::string line(const std::vector<cell>& row, bool is_first) const;
  std::string closing() const { return is_json_ ? "]}\n" : ""; }

  /// A line's cells as text, or nothing if it is no row of this table.
  std::vector<std::string> read(std::string_view line) const;
  /// The cells of a line of any sweep by column, or nothing if it is no row. `opening` is the first
  /// line of its file.
  static std::map<std::string, std::string> read_any(std::string_view opening,
                                                     std::string_view line);

 private:
  bool is_json_;
  std::vector<std::string> headings_;
};

}  // namespace tryst::sim::detail
