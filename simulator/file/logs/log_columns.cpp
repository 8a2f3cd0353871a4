#include "file/logs/log_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "file/text_input.hpp"

namespace tryst::sim::detail {
namespace {

/// Whether a format that names no column is for one that begins with this cell.
bool suits(const time_format& format, column_role role, std::string_view cell) {
  using sort = time_format::sort;
  const std::optional<clock_time> alone = scan_clock_time(cell);
  const bool is_length = role == column_role::length;
  switch (format.is()) {
    case sort::unstated:
      return false;
    case sort::number:
    case sort::counted:
      return !alone;
    case sort::unix_seconds:
    case sort::excel_days:
      return !alone && !is_length;
    case sort::minutes_seconds:
      return alone && !alone->has_date && role != column_role::time_of_day && alone->is_pair;
    case sort::hours_minutes:
      return alone && alone->is_pair;
    case sort::three_parts:
      return alone && !alone->has_date;
    case sort::pattern:
      break;
  }
  if (is_length || (role == column_role::date && !format.has_date())) return false;
  // A cell that cannot be read alone must fit, so that a wrong format is never passed over.
  return format.read(cell) || !alone || (alone->has_open_order && format.has_date());
}

}  // namespace

log_columns::log_columns(const log_rows& rows, const log_request& wanted)
    : rows_(rows), wanted_(wanted) {
  if (wanted.format) common_format_ = time_format(*wanted.format);
}

log_field log_columns::add_moment(const moment_columns& names) {
  if (names.size() == 1) return {&add(names[0], column_role::moment)};
  return {&add(names[0], column_role::date), &add(names[1], column_role::time_of_day)};
}

log_field log_columns::add_length(const std::string& name) {
  return {&add(name, column_role::length)};
}

log_column& log_columns::add(const std::string& name, column_role role) {
  const std::size_t index = rows_.column(name);
  for (log_column& each : columns_) {
    if (each.index == index && each.role == role) return each;
  }
  // One format alone is the simplest advice, but it serves only for the first need of one.
  const bool is_first = columns_.empty() && !wanted_.format && wanted_.formats.empty();
  time_column_options options{
      .role = role,
      .format = format_for(name, role),
      .unit = wanted_.unit,
      .decimal = wanted_.decimal,
      .point_may_group = rows_.point_may_group(),
      .format_key = is_first ? "format: {}" : "format: {" + excerpt(name) + ": {}}"};
  return columns_.emplace_back(
      log_column{name, index, role, {std::move(options), rows_.survey(index)}});
}

time_format log_columns::format_for(const std::string& name, column_role role) {
  const std::size_t index = rows_.column(name);
  for (const auto& [column, format] : wanted_.formats) {
    if (rows_.column(column) == index) return time_format(format);
  }
  if (!wanted_.format) return {};
  time_format format = role == column_role::date          ? common_format_.date_part()
                       : role == column_role::time_of_day ? common_format_.time_part()
                                                          : common_format_;
  if (!suits(format, role, rows_.first_cell(index))) return {};
  (role == column_role::length ? length_with_format_ : moment_with_format_) = name;
  return format;
}

void log_columns::check_formats() const {
  for (const auto& each : wanted_.formats) {
    const std::size_t index = rows_.column(each.first);
    if (std::any_of(columns_.begin(), columns_.end(),
                    [&](const log_column& column) { return column.index == index; }))
      continue;
    rows_.fail(0, fmt::format("'format' names the column '{}', which gives no time or attribute",
                              excerpt(each.first)));
  }
  if (!wanted_.format) return;
  const std::string format = excerpt(*wanted_.format);
  if (moment_with_format_.empty() && length_with_format_.empty()) {
    rows_.fail(
        0, fmt::format("the format '{}' fits no column; '{}' begins with '{}'", format,
                       excerpt(columns_[0].name), excerpt(rows_.first_cell(columns_[0].index))));
  }
  const bool is_harmless = common_format_.is() == time_format::sort::number ||
                           common_format_.is() == time_format::sort::three_parts;
  if (moment_with_format_.empty() || length_with_format_.empty() || is_harmless) return;
  rows_.fail(0, fmt::format("the format '{0}' could be for '{1}', for '{2}' or for both; name the "
                            "columns, as in 'format: {{{1}: {0}, {2}: {0}}}'",
                            format, excerpt(moment_with_format_), excerpt(length_with_format_)));
}

const log_column* log_columns::first_missing() const {
  for (const log_column& each : columns_) {
    if (is_missing(rows_.cell(each.index))) return &each;
  }
  return nullptr;
}

time_value log_columns::read(log_column& column) const {
  try {
    if (std::exchange(column.line, rows_.line()) != rows_.line())
      column.value = column.cells.read(rows_.cell(column.index));
    return column.value;
  } catch (const bad_cell& error) {
    rows_.fail(rows_.line(),
               fmt::format("in the column '{}', {}", excerpt(column.name), error.what()));
  }
}

time_value log_columns::read(const log_field& field) const {
  const time_value first = read(*field.first);
  if (field.second == nullptr) return first;
  const time_value clock = read(*field.second);
  const exact_time since_midnight = clock.has_date() ? time_of_day(clock.local_time()) : clock.time;
  return {first.local_time() + since_midnight - clock.offset.value_or(0),
          clock.offset ? time_form::universal : time_form::local, clock.offset};
}

std::string log_columns::written(const log_field& field) const {
  std::string text(rows_.cell(field.first->index));
  if (field.second != nullptr) text.append(" ").append(rows_.cell(field.second->index));
  return excerpt(text);
}

}  // namespace tryst::sim::detail
