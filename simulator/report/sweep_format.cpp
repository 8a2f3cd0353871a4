#include "report/sweep_format.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "file/csv_rows.hpp"
#include "report/csv.hpp"
#include "report/run_json.hpp"

namespace tryst::sim::detail {
namespace {

std::string csv_line(const std::vector<cell>& row) {
  std::string line;
  for (const cell& each : row) {
    if (const auto* number = std::get_if<double>(&each)) line += fmt::to_string(*number);
    if (const auto* text = std::get_if<std::string>(&each)) line += csv_text(*text);
    line += ',';
  }
  std::replace(line.begin(), line.end(), '\n', ' ');
  line.back() = '\n';
  return line;
}

}  // namespace

std::string sweep_format::opening() const {
  if (is_json_) return fmt::format("{{\"format\": {}, \"runs\": [\n", json_format);
  return csv_line({headings_.begin(), headings_.end()});
}

std::string sweep_format::line(const std::vector<cell>& row, bool is_first) const {
  if (!is_json_) return csv_line(row);
  std::ostringstream text;
  text << (is_first ? ' ' : ',');
  json_writer json(text);
  json.object(json_writer::style::compact, [&] {
    for (std::size_t column = 0; column < row.size(); ++column) {
      json.key(headings_[column]);
      if (const auto* words = std::get_if<std::string>(&row[column])) {
        json.value(*words);
      } else {
        json.value(row[column].index() == 0 ? std::nullopt
                                            : std::optional(std::get<double>(row[column])));
      }
    }
  });
  return text.str();
}

std::vector<std::string> sweep_format::read(std::string_view line) const {
  if (is_json_) return read_members(line.substr(1), headings_);
  csv_rows rows(line, ',');
  return rows.next() && rows.fields().size() == headings_.size() ? rows.fields()
                                                                 : std::vector<std::string>();
}

}  // namespace tryst::sim::detail
