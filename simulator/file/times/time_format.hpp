#pragma once

#include <string>

#include "file/times/clock_time.hpp"

namespace tryst::sim::detail {

/// The value of a `format` key: how a column's times are written, where they do not show it.
class time_format {
 public:
  enum class sort : std::uint8_t {
    unstated,
    number,           ///< Numbers in the model's unit.
    counted,          ///< Numbers of `scale()`.
    unix_seconds,     ///< Seconds since 1970 began in UTC.
    excel_days,       ///< Days since 30 December 1899.
    minutes_seconds,  ///< 9:30 is m:ss.
    hours_minutes,    ///< 9:30 is h:mm.
    three_parts,      ///< h:mm:ss, which says nothing new.
    pattern,          ///< Such as `yymmdd` or `%d/%m/%Y`.
  };

  time_format() = default;
  /// Throws `model_error` if it is no format.
  explicit time_format(std::string_view written);

  sort is() const noexcept { return sort_; }
  const std::string& written() const noexcept { return written_; }
  bool is_for_numbers() const noexcept {
    return sort_ >= sort::number && sort_ <= sort::excel_days;
  }
  exact_time scale() const noexcept { return scale_; }
  bool has_date() const noexcept;

  /// The two halves of a pattern such as `yymmdd h:mm`, for a date and a time in two columns.
  time_format date_part() const;
  time_format time_part() const;

  /// By the pattern, if there is one. What follows the pattern is read as if there were none.
  std::optional<clock_time> read(std::string_view text) const;

 private:
  void set_pattern(std::string pattern);

  std::string written_;
  sort sort_ = sort::unstated;
  exact_time scale_ = 0;
  /// With the `%` fields of `strptime`.
  std::string pattern_;
  std::string before_seconds_;
  std::string without_seconds_;
  /// The length of a value, if the pattern is only digits.
  std::size_t packed_width_ = 0;
};

}  // namespace tryst::sim::detail
