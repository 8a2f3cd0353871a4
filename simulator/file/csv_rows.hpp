#pragma once

#include <string>
#include <vector>

namespace tryst::sim::detail {

/// Splits text into rows of trimmed fields, with quotes as in RFC 4180. Rows with nothing in them
/// and rows that begin with `# ` are passed over.
class csv_rows {
 public:
  csv_rows(std::string_view text, char separator) : rest_(text), separator_(separator) {}

  /// Moves to the next row, and returns false at the end.
  bool next();

  const std::vector<std::string>& fields() const noexcept { return fields_; }
  /// The fields up to the last that is not empty.
  std::size_t width() const noexcept;
  std::size_t line() const noexcept { return line_; }
  bool has_open_quote() const noexcept { return open_quote_; }

 private:
  void read_row();
  void read_quoted(std::string& field);

  std::string_view rest_;
  char separator_;
  std::vector<std::string> fields_;
  std::size_t line_ = 0;
  std::size_t next_line_ = 1;
  bool open_quote_ = false;
};

}  // namespace tryst::sim::detail
