#include "file/feed_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tryst/sim/errors.hpp>

#include "base/text.hpp"
#include "file/csv_cells.hpp"
#include "file/csv_rows.hpp"
#include "file/expression.hpp"
#include "file/text_input.hpp"

namespace tryst::sim::detail {
namespace {

enum feed_column : std::uint8_t { from_column, to_column, source_column, rate_column };
constexpr std::array<std::string_view, 4> feed_columns{"from", "to", "source", "rate"};

}  // namespace

std::optional<feed_row> feed_reader::next() {
  while (read_fields()) {
    if (!has_header()) {
      look_for_header();
    } else if (fields_ != header_) {  // Files that are joined each bring their own.
      return read_row();
    }
  }
  return std::nullopt;
}

std::string feed_reader::place() const { return fmt::format("{}:{}", lines_.name(), line_); }

bool feed_reader::read_fields() {
  std::string text;
  while (const std::optional<std::string> line = lines_.next()) {
    if (text.empty()) line_ = lines_.line();
    text += *line + '\n';
    if (!has_header()) separator_ = rare_separator(text).value_or(',');
    csv_rows rows(text, separator_);
    if (!rows.next()) {
      text.clear();
    } else if (!rows.has_open_quote()) {
      fields_ = rows.fields();
      cells_ = fields_.size();
      fields_.resize(rows.width());
      return true;
    } else if (text.size() > line_stream::longest_line) {
      break;
    }
  }
  if (!text.empty()) refuse("a quote is opened here, and is not closed");
  return false;
}

void feed_reader::look_for_header() {
  std::vector<std::string> names = fields_;
  for (std::string& each : names) make_lower_case(each);
  const auto count = [&](std::string_view name) { return std::ranges::count(names, name); };
  // A title has fewer fields than a row.
  if (names.size() < 3 && line_ < rows_examined && std::ranges::none_of(feed_columns, count))
    return;
  for (std::size_t column = 0; column < feed_columns.size(); ++column) {
    const std::string_view name = feed_columns.at(column);
    if (count(name) != 1) {
      refuse(
          fmt::format("a feed begins with the header 'from,to,source,rate', and this has {} '{}'",
                      count(name) == 0 ? "no" : "more than one", name));
    }
    places_.at(column) = static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
  }
  header_ = fields_;
}

feed_row feed_reader::read_row() const {
  if (fields_.size() > header_.size() || cells_ <= std::ranges::max(places_)) {
    refuse(fmt::format("the row has {}, and the header has {}", counted(cells_, "field"),
                       header_.size()));
  }
  const bool has_rate = !is_missing(cell(rate_column));
  if (cell(source_column).empty()) {
    if (has_rate) refuse("the row has a 'rate', and no 'source'");
    return {.to = number_in(to_column)};
  }
  feed_row row{number_in(from_column), number_in(to_column), cell(source_column)};
  if (has_rate) row.rate = number_in(rate_column);
  return row;
}

const std::string& feed_reader::cell(std::size_t column) const {
  static const std::string nothing;
  return places_.at(column) < fields_.size() ? fields_[places_.at(column)] : nothing;
}

double feed_reader::number_in(std::size_t column) const {
  const std::string& written = cell(column);
  // The rows to come cannot settle a doubt, so each number must stand by itself.
  const std::optional<char> mark =
      find_decimal_mark([&](const auto& look) { look(written); }, separator_ == ';');
  if (!mark) {
    refuse(fmt::format(
        "'{}' could have decimals or thousands; leave out a mark of thousands, or add a 0 to the "
        "decimals",
        excerpt(written)));
  }
  std::string plain = written;
  std::replace(plain.begin(), plain.end(), mark.value_or('.'), '.');
  const double number = parse_number(plain).value_or(NAN);
  if (std::isfinite(number)) return number;
  refuse(fmt::format("'{}' must be a number, in the model's unit of time, and is {}",
                     feed_columns.at(column),
                     written.empty() ? "empty" : fmt::format("'{}'", excerpt(written))));
}

void feed_reader::refuse(const std::string& why) const {
  throw model_error(fmt::format("{}: {}", place(), why));
}

}  // namespace tryst::sim::detail
