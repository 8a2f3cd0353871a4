#include "file/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <tryst/sim/errors.hpp>

#include "base/text.hpp"
#include "file/csv_rows.hpp"
#include "file/dates.hpp"
#include "file/expression.hpp"
#include "file/text_input.hpp"

namespace tryst::sim::detail {
namespace {

constexpr std::size_t rows_examined = 50;

std::optional<double> number_with(char decimal, std::string text) {
  if (text.find(decimal == '.' ? ',' : '.') != text.npos) return std::nullopt;
  std::replace(text.begin(), text.end(), decimal, '.');
  return parse_number(text);
}

/// Such text is never taken for a title or a header, even if it is no number.
bool looks_like_data(const std::string& text) {
  return text.find_first_of("0123456789") != text.npos &&
         text.find_first_not_of("0123456789+-.,:/%' eE") == text.npos;
}

/// A missing value, or a number with something stuck to it, rather than a header.
bool looks_like_spoilt_data(const std::string& text) {
  constexpr std::array<std::string_view, 9> missing{"nan",  "inf",  "infinity", "na", "n/a",
                                                    "null", "none", "-",        "?"};
  if (text.empty()) return false;
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  if (printable(text) != text && std::any_of(text.begin(), text.end(), is_digit)) return true;
  for (std::size_t at = 1; at + 1 < text.size(); ++at) {
    if ((text[at] == '.' || text[at] == ',') && is_digit(text[at - 1]) && is_digit(text[at + 1]))
      return true;
  }
  const bool is_wide_digit = text.starts_with("\xef\xbc") && (text[2] & 0xf0) == 0x90;
  const bool is_sheet_error =
      text == "#N/A" || (text.starts_with('#') && (text.ends_with('!') || text.ends_with('?')));
  return is_digit(text[0]) || is_wide_digit || is_sheet_error ||
         std::find(missing.begin(), missing.end(), lower_case(text)) != missing.end();
}

bool labels_a_summary(const std::string& text) {
  constexpr std::array<std::string_view, 10> labels{"total",  "totals",  "subtotal", "grand total",
                                                    "sum",    "average", "mean",     "summe",
                                                    "gesamt", "totale"};
  const std::string word = lower_case(text.substr(0, text.find(':')));
  return std::find(labels.begin(), labels.end(), word) != labels.end();
}

/// Whether the mark could as well group thousands, as in 1,234.
bool may_group_thousands(std::string_view text, char mark) {
  const std::size_t at = text.find(mark);
  return at >= 1 && at <= 3 && text.size() == at + 4 && text[0] != '0' &&
         text.find_first_not_of("0123456789", at + 1) == text.npos;
}

class column_reader {
 public:
  column_reader(std::string_view text, const std::string& path, const csv_request& wanted)
      : path_(path), wanted_(wanted), separator_(choose_separator(text)), rows_(text, separator_) {}

  std::vector<double> read() {
    find_first_row();
    std::vector<std::pair<std::size_t, std::string>> cells;
    std::size_t gap = 0;
    do {
      if (rows_.has_open_quote()) fail(rows_.line(), "a quotation opens here and never closes");
      if (rows_.width() > width_) fail_too_wide();
      if (column_ >= rows_.width() || cell().empty()) {
        gap = gap != 0 ? gap : rows_.line();
      } else if (gap != 0) {
        fail_hole(gap);
      } else {
        refuse_summary();
        cells.emplace_back(rows_.line(), cell());
      }
    } while (rows_.next());
    return to_numbers(cells);
  }

 private:
  [[noreturn]] void fail(std::size_t line, std::string_view why) const {
    throw model_error(fmt::format("{}:{}: {}", path_, line, why));
  }

  [[noreturn]] void fail_hole(std::size_t line) const {
    fail(line, "this row has no value in the column; fill it in, or remove the row");
  }

  [[noreturn]] void fail_too_wide() const {
    fail(rows_.line(),
         fmt::format(
             "this row has {} fields, where the first has {}{}", rows_.width(), width_,
             separator_ == ',' ? "; if the commas mark decimals, add 'decimal: comma'" : ""));
  }

  void refuse_summary() const {
    const auto& fields = rows_.fields();
    const auto label = std::find_if(fields.begin(), fields.end(), labels_a_summary);
    if (label == fields.end()) return;
    fail(rows_.line(), fmt::format("the row '{}' sums up the others, and is no data; remove it",
                                   excerpt(*label)));
  }

  const std::string& cell() const { return rows_.fields()[column_]; }

  /// Excel may name the separator on a first line. Otherwise the commonest in the first rows wins,
  /// and a comma only if there is no other, since it may mark decimals.
  char choose_separator(std::string_view& text) const {
    if (lower_case(text.substr(0, 4)) == "sep=" && text.find('\n') == 5) {
      const char named = text[4];
      text.remove_prefix(5);
      return named;
    }
    for (const char candidate : {'\t', ';', '|'}) {
      csv_rows rows(text, candidate);
      std::size_t count = 0;
      std::size_t split = 0;
      for (; count < rows_examined && rows.next(); ++count)
        split += static_cast<std::size_t>(rows.width() > 1);
      if (2 * split >= std::max<std::size_t>(count, 1)) return candidate;
    }
    if (has_one_column(text)) return ';';
    return ',';
  }

  /// No row of words has a comma in it, so the commas in the rows of numbers are no separators.
  bool has_one_column(std::string_view text) const {
    csv_rows rows(text, ',');
    std::optional<std::size_t> header_width;
    bool pairs_only = true;
    for (std::size_t count = 0; count < rows_examined && rows.next(); ++count) {
      const auto& fields = rows.fields();
      if (std::none_of(fields.begin(), fields.end(), looks_like_data)) {
        header_width = fields.size();
      } else {
        pairs_only = pairs_only && fields.size() <= 2 && !fields.back().empty() &&
                     fields.back().find_first_not_of("0123456789") == std::string::npos;
      }
    }
    if (!pairs_only || wanted_.decimal == '.' || header_width > 1) return false;
    return wanted_.decimal == ',' || (header_width == 1 && !position());
  }

  std::optional<std::size_t> position() const {
    const double number = parse_number(wanted_.column).value_or(0);
    if (number < 1 || number > 1e6 || number != std::floor(number)) return std::nullopt;
    return static_cast<std::size_t>(number) - 1;
  }

  /// Passes over titles and the header, and finds the column.
  void find_first_row() {
    std::vector<std::string> header;
    std::size_t header_line = 0;
    std::optional<std::size_t> named;
    for (;;) {
      if (!rows_.next())
        throw model_error(fmt::format("{}: the file has no rows of numbers", path_));
      const auto& fields = rows_.fields();
      if (named) break;
      named = find_name();
      const bool is_data = position()
                               ? *position() < fields.size() && looks_like_data(fields[*position()])
                               : std::any_of(fields.begin(), fields.end(), looks_like_data);
      // A title may have a date or a number beside it, so a name is looked for to the end.
      if (!named && is_data && (wanted_.column.empty() || position())) break;
      if (!named && is_data && rows_.line() > rows_examined) fail_unnamed(header);
      if (named || !is_data) {
        header = fields;
        header_line = rows_.line();
      }
      if (!named && rows_at_end()) fail_unnamed(header);
    }
    width_ = header.size() > 1 || named ? header.size() : rows_.fields().size();
    column_ = named ? *named : position() ? *position() : only_column();
    if (named || column_ >= header.size()) return;
    if (header[column_].empty() && std::any_of(header.begin(), header.end(), looks_like_data))
      fail_hole(header_line);
    if (looks_like_spoilt_data(header[column_])) {
      fail(header_line, fmt::format("'{}' is not a plain number; if it is a header, give it as "
                                    "'column'",
                                    excerpt(header[column_])));
    }
  }

  std::size_t only_column() const {
    const auto& fields = rows_.fields();
    const auto is_filled = [](const std::string& each) { return !each.empty(); };
    if (std::count_if(fields.begin(), fields.end(), is_filled) > 1) {
      fail(rows_.line(),
           fmt::format(
               "there are several columns; choose one with 'column'{}",
               separator_ == ',' ? ", or add 'decimal: comma' if the commas mark decimals" : ""));
    }
    return rows_.width() - 1;
  }

  bool rows_at_end() const {
    csv_rows ahead = rows_;
    return !wanted_.column.empty() && !position() && !ahead.next();
  }

  std::optional<std::size_t> find_name() const {
    if (wanted_.column.empty() || position()) return std::nullopt;
    const auto& fields = rows_.fields();
    const auto matches = [&](const std::string& each) {
      return lower_case(each) == lower_case(wanted_.column);
    };
    const auto found = std::find_if(fields.begin(), fields.end(), matches);
    if (found == fields.end()) return std::nullopt;
    if (std::any_of(found + 1, fields.end(), matches)) {
      fail(rows_.line(), fmt::format("two columns are named '{}'; give its position instead",
                                     excerpt(wanted_.column)));
    }
    return static_cast<std::size_t>(found - fields.begin());
  }

  [[noreturn]] void fail_unnamed(const std::vector<std::string>& header) const {
    const std::vector<std::string_view> names(header.begin(), header.end());
    throw model_error(fmt::format("{}: there is no column '{}'{}", path_, excerpt(wanted_.column),
                                  header.empty() ? "; with no header, give its position from 1"
                                                 : excerpt(suggestion(wanted_.column, names))));
  }

  char decimal_mark(const std::vector<std::pair<std::size_t, std::string>>& cells) const {
    if (wanted_.decimal) return *wanted_.decimal;
    const std::pair<std::size_t, std::string>* doubtful = nullptr;
    for (const auto& each : cells) {
      const std::string& text = each.second;
      const std::size_t at = text.find_last_of(".,");
      if (at == text.npos) continue;
      // Where semicolons separate, a point is as likely to group thousands as a comma elsewhere.
      const bool suspect = text[at] == ',' || (separator_ == ';' && width_ > 1);
      if (!suspect || !may_group_thousands(text, text[at])) return text[at];
      if (doubtful == nullptr) doubtful = &each;
    }
    if (doubtful == nullptr) return '.';
    fail(doubtful->first,
         fmt::format("'{}' could have decimals or thousands; say which mark begins the decimals "
                     "with 'decimal: comma' or 'decimal: point'",
                     excerpt(doubtful->second)));
  }

  std::vector<double> to_numbers(
      const std::vector<std::pair<std::size_t, std::string>>& cells) const {
    const char decimal = decimal_mark(cells);
    std::vector<double> numbers;
    for (const auto& [line, text] : cells) {
      const std::optional<double> number = number_with(decimal, text);
      if (!number && (has_date(text) || is_clock_time(text))) {
        fail(line, fmt::format("'{}' is not a plain number: for a date or a time of day, write the "
                               "time since the run began, in your own unit",
                               excerpt(text)));
      }
      if (!number || !std::isfinite(*number)) {
        fail(line,
             fmt::format(
                 "'{}' is not a plain number: it should have no unit, no separator for thousands, "
                 "and '{}' before any decimals",
                 excerpt(text), decimal));
      }
      if (*number < 0) fail(line, fmt::format("'{}' is negative", excerpt(text)));
      numbers.push_back(*number);
    }
    if (numbers.empty()) throw model_error(fmt::format("{}: the column has no numbers", path_));
    return numbers;
  }

  const std::string& path_;
  const csv_request& wanted_;
  char separator_;
  csv_rows rows_;
  std::size_t column_ = 0;
  std::size_t width_ = 0;
};

}  // namespace

std::vector<double> read_column(std::string_view text, const std::string& path,
                                const csv_request& wanted) {
  return column_reader(text, path, wanted).read();
}

}  // namespace tryst::sim::detail
