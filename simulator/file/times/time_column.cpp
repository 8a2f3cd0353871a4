#include "file/times/time_column.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "file/text_input.hpp"
#include "file/times/number_disguises.hpp"

namespace tryst::sim::detail {
namespace {

using format_sort = time_format::sort;

/// A count of this much is taken to be from 1970. It is a little over three years.
constexpr exact_time least_unix_time = 100'000'000 * one_second;
constexpr exact_time excel_days_before_1970 = 25569 * one_day;

[[noreturn]] void refuse_cell(std::string_view cell, std::string_view why) {
  throw bad_cell(fmt::format("'{}' {}", excerpt(cell), why));
}

bool is_plain_number(std::string_view cell) {
  return scan_amount(cell, '.', 1) || scan_amount(cell, ',', 1);
}

/// The format of a date such as 3/4/24 10:00, if it is read in this order.
std::string date_format_like(std::string_view cell, std::size_t order) {
  const std::size_t first = cell.find_first_of("-/.");
  const std::size_t second = cell.find_first_of("-/.", first + 1);
  const std::string_view third = cell.substr(second + 1);
  const bool has_century = std::min(third.find_first_not_of("0123456789"), third.size()) == 4;
  constexpr std::array<std::string_view, date_orders> shapes{"{1}{0}mm{0}dd", "dd{0}mm{0}{1}",
                                                             "mm{0}dd{0}{1}"};
  return fmt::format(fmt::runtime(shapes[order]), first == cell.npos ? '/' : cell[first],
                     has_century ? "yyyy" : "yy");
}

}  // namespace

std::string_view describe(time_form form) noexcept {
  constexpr std::array<std::string_view, 4> words{"a plain number", "a time with no date",
                                                  "a date with no offset from UTC",
                                                  "a date with a known offset from UTC"};
  return words[static_cast<std::size_t>(form)];
}

time_value time_column::read(std::string_view cell) {
  const time_format& format = options_.format;
  time_value found;
  if (const auto written = format.is_for_numbers() ? std::nullopt : format.read(cell)) {
    found = read_clock(cell, *written, options_.role == column_role::time_of_day);
  } else if (options_.role == column_role::length && cell == "0") {
    return {};  // the same in every form
  } else {
    found = read_number(cell);
  }
  check_role(cell, found);
  if (!form_) {
    form_ = found.form;
    first_cell_ = cell;
  }
  // Some programs leave the time, and so the offset, out of a date.
  if (found.form != form_ && options_.role != column_role::date) {
    refuse_cell(cell, fmt::format("is {}, but the column began with '{}', which is {}; write all "
                                  "in one way",
                                  describe(found.form), excerpt(first_cell_), describe(*form_)));
  }
  return found;
}

exact_time time_column::read_origin(std::string_view text, const time_value& earliest) {
  std::optional<clock_time> written = options_.format.read(text);
  if (!written) written = scan_clock_time(text);
  time_value origin;
  if (written) {
    origin = read_clock(text, *written, true);
  } else if (scale_ != 0) {
    options_.decimal = '.';
    origin = read_number(text);
  } else {
    refuse_cell(text, "is no date or time such as 2024-03-04 09:00 or 9:00");
  }
  if (origin.form == time_form::clock && earliest.has_date()) {
    const std::optional<exact_time> offset = origin.offset ? origin.offset : earliest.offset;
    if (offset || earliest.form == time_form::local) {
      const exact_time local = earliest.time + offset.value_or(0);
      return earliest.time - time_of_day(local) + origin.time;
    }
  }
  if (origin.form == earliest.form || (!origin.has_date() && !earliest.has_date()))
    return origin.time;
  refuse_cell(text, fmt::format("is {}, but each row has {}{}", describe(origin.form),
                                describe(earliest.form),
                                earliest.form == time_form::universal
                                    ? "; write it as 2024-03-04T09:00Z or 2024-03-04T09:00+01:00"
                                    : ""));
}

time_value time_column::read_number(std::string_view cell) {
  const time_format& format = options_.format;
  if (format.is() != format_sort::unstated && !format.is_for_numbers()) refuse_unreadable(cell);
  if (!options_.decimal && cell.find_first_of(".,") != cell.npos) {
    if (!is_plain_number(cell)) refuse_unreadable(cell);
    options_.decimal = find_decimal_mark(survey_, options_.point_may_group);
    if (!options_.decimal) throw decimals_or_thousands(cell);
  }
  if (scale_ == 0) find_scale(cell);
  const std::optional<exact_time> amount =
      scan_amount(cell, options_.decimal.value_or('.'), scale_);
  if (!amount) refuse_unreadable(cell);
  // A spreadsheet saves 1700000060 as it shows it, which may be 1.7E+09.
  if (number_form_ == time_form::universal && cell.find_first_of("eE") < 11)
    refuse_cell(cell, "has lost its last digits; save the column with all of them");
  if (format.is() != format_sort::excel_days) return {*amount, number_form_};
  // A spreadsheet keeps milliseconds, and the rest of the fraction is rounding.
  constexpr exact_time step = one_second / 1000;
  const exact_time rounded = (*amount + step / 2) / step * step;
  return {rounded - (number_form_ == time_form::local ? excel_days_before_1970 : 0), number_form_};
}

void time_column::find_scale(std::string_view cell) {
  if (!is_plain_number(cell)) refuse_unreadable(cell);
  const time_format& format = options_.format;
  const column_role role = options_.role;
  scale_ = format.scale() != 0 ? format.scale() : length_of(options_.unit);
  if (role == column_role::length || format.is() == format_sort::number) return;
  if (format.is() != format_sort::unstated) {
    const exact_time first = scan_amount(cell, options_.decimal.value_or('.'), scale_).value_or(0);
    if (role == column_role::time_of_day) {
      number_form_ = time_form::clock;
    } else if (format.is() == format_sort::excel_days) {
      number_form_ = first < one_day ? time_form::clock : time_form::local;
    } else if (format.is() == format_sort::unix_seconds || first >= least_unix_time) {
      number_form_ = time_form::universal;
    }
    return;
  }
  const auto [likely, meaning] = find_disguise(survey_);
  if (role != column_role::moment) {
    const bool is_date = role == column_role::date;
    const std::string_view example = !is_date           ? (cell.size() > 4 ? "hhmmss" : "hhmm")
                                     : cell.size() == 8 ? "yyyymmdd"
                                     : cell.size() == 5 ? "excel"
                                                        : "yymmdd";
    refuse_cell(cell,
                fmt::format("is a number, where {} is needed; say how it is written, as in {}",
                            is_date ? "a date" : "a time of day", advice(example)));
  }
  if (likely == "unix") {
    scale_ = one_second;
    number_form_ = time_form::universal;
  } else if (!likely.empty()) {
    refuse_cell(cell, fmt::format("could be {} or a number of {}s; add {} or {}", meaning,
                                  time_unit_words[static_cast<std::size_t>(options_.unit)],
                                  advice(likely), advice("number")));
  }
}

time_value time_column::read_clock(std::string_view cell, const clock_time& written,
                                   bool pair_is_of_day) {
  exact_time time = written.time;
  const format_sort format = options_.format.is();
  if (written.is_pair && format != format_sort::minutes_seconds) {
    if (time % one_second != 0) {
      refuse_cell(cell, fmt::format("has no hour, and a spreadsheet may have cut it from a whole "
                                    "time; if it is only minutes and seconds, add {}",
                                    advice("m:ss")));
    }
    if (format != format_sort::hours_minutes && !pair_is_of_day) {
      refuse_cell(cell, fmt::format("could be hours and minutes, or minutes and seconds; add {} "
                                    "or {}",
                                    advice("h:mm"), advice("m:ss")));
    }
    time *= 60;
  }
  if (!written.has_date) return {time, time_form::clock, written.offset};
  return {day_of(cell, written) * one_day + time - written.offset.value_or(0),
          written.offset ? time_form::universal : time_form::local, written.offset};
}

int time_column::day_of(std::string_view cell, const clock_time& written) {
  const auto& days = written.days;
  if (!days[0] && !days[1] && !days[2]) refuse_cell(cell, "is not a date in the calendar");
  if (!written.has_open_order) return *days[0];
  if (!orders_) find_date_order();
  std::optional<std::size_t> chosen;
  for (std::size_t order = 0; order < date_orders; ++order) {
    if (!(*orders_)[order] || !days[order]) continue;
    if (chosen && days[*chosen] != days[order]) {
      refuse_cell(
          cell, fmt::format("can be read in two ways, and no other row tells the day from "
                            "the {}; add {} or {}",
                            chosen == 0 ? "year" : "month", advice(date_format_like(cell, *chosen)),
                            advice(date_format_like(cell, order))));
    }
    chosen = order;
  }
  if (chosen) return *days[*chosen];
  refuse_cell(cell, fmt::format("has its day and month in another order than '{}'; write all in "
                                "one way",
                                excerpt(order_evidence_)));
}

void time_column::find_date_order() {
  std::array<bool, date_orders> allowed{true, true, true};
  survey_([&](std::string_view cell) {
    const std::optional<clock_time> written = scan_clock_time(cell);
    if (!written || !written->has_open_order) return true;
    std::array<bool, date_orders> left{};
    for (std::size_t order = 0; order < date_orders; ++order)
      left[order] = allowed[order] && written->days[order];
    const auto count = std::count(left.begin(), left.end(), true);
    if (count > 0 && left != allowed) {
      allowed = left;
      order_evidence_ = cell;
    }
    return count != 1;
  });
  orders_ = allowed;
}

void time_column::check_role(std::string_view cell, const time_value& found) const {
  const column_role role = options_.role;
  if (role == column_role::length && (found.has_date() || found.offset || cell.ends_with('M') ||
                                      cell.ends_with('m') || cell.ends_with("m."))) {
    refuse_cell(cell,
                "says when, and not how long; in a 'log', {from: COLUMN, to: COLUMN} gives the "
                "time between two columns");
  }
  if (role == column_role::moment && !found.has_date() && found.offset)
    refuse_cell(cell, "has an offset from UTC but no date; give the date's column too");
  if (role == column_role::date && !found.has_date())
    refuse_cell(cell, "is no date; name the date's column first, and then the time's");
  if (role == column_role::date && time_of_day(found.local_time()) != 0)
    refuse_cell(cell, "has a time of day as well as a date; name this column alone");
  // Databases and spreadsheets put a time of day on their first day, in 1899, 1900 or 1970.
  if (role == column_role::time_of_day &&
      (found.has_date() ? found.local_time() >= one_day : found.form != time_form::clock))
    refuse_cell(cell, "is no time of day; name the date's column first, and then the time's");
}

void time_column::refuse_unreadable(std::string_view cell) const {
  if (cell.starts_with('-') && (is_plain_number(cell.substr(1)) || scan_clock_time(cell.substr(1))))
    refuse_cell(cell, "is negative");
  if (cell.starts_with("###"))
    refuse_cell(cell,
                "is what a spreadsheet shows in too narrow a column; widen it and save again");
  if (options_.format.is() != format_sort::unstated) {
    refuse_cell(cell,
                fmt::format("does not fit the format '{}'", excerpt(options_.format.written())));
  }
  if (scan_amount(cell, options_.decimal.value_or('.'), 1)) refuse_cell(cell, "is too large");
  if (const std::size_t space = cell.rfind(' ');
      space != cell.npos && cell.find_first_of("0123456789.", space) == cell.npos &&
      cell.size() - space > 3 && scan_clock_time(cell.substr(0, space))) {
    refuse_cell(cell, "ends in a word; for a time zone, write its offset, such as -05:00, or UTC");
  }
  if (options_.role == column_role::length || form_ == time_form::number) {
    refuse_cell(cell, fmt::format("is neither h:mm:ss nor a plain number, which has no unit, no "
                                  "separator for thousands, and '{}' before any decimals",
                                  options_.decimal.value_or('.')));
  }
  refuse_cell(cell, form_ ? fmt::format("is not a time such as '{}'", excerpt(first_cell_))
                          : fmt::format("is not a time such as 2024-03-04 09:00:00 or 9:00:00; for "
                                        "another form, add one such as {}",
                                        advice("dd.mm.yyyy hh.mm")));
}

std::string time_column::advice(std::string_view format) const {
  std::string text = options_.format_key;
  return '\'' + text.replace(text.rfind("{}"), 2, format) + '\'';
}

}  // namespace tryst::sim::detail
