// A feed of measured rates: CSV with the columns `from`, `to`, `source` and `rate`, read as it
// comes.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "file/line_stream.hpp"

namespace tryst::sim::detail {

struct feed_row {
  double from = 0;
  double to = 0;
  /// Empty if the row only tells the time.
  std::string source{};
  /// Empty if the sensor has no reading.
  std::optional<double> rate{};
};

class feed_reader {
 public:
  explicit feed_reader(line_stream& lines) : lines_(lines) {}

  /// Empty when the lines end. Throws a `model_error` that begins with the `place`.
  std::optional<feed_row> next();

  bool has_header() const noexcept { return !header_.empty(); }
  /// `NAME:LINE`, of the last row.
  std::string place() const;

 private:
  /// Returns false when the lines end.
  bool read_fields();
  void look_for_header();
  feed_row read_row() const;
  const std::string& cell(std::size_t column) const;
  double number_in(std::size_t column) const;
  [[noreturn]] void refuse(const std::string& why) const;

  line_stream& lines_;
  std::size_t line_ = 0;
  char separator_ = ',';
  /// Of the last row, without the empty ones at its end.
  std::vector<std::string> fields_;
  /// How many it had with those.
  std::size_t cells_ = 0;
  std::vector<std::string> header_;
  /// Of `from`, `to`, `source` and `rate`, among the fields.
  std::array<std::size_t, 4> places_{};
};

}  // namespace tryst::sim::detail
