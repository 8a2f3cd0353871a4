#include "report/sweep_format.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "file/csv_rows.hpp"
#include "report/csv.hpp"
#include "report/json/run.hpp"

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
  std::vector<std::string> cells;
  if (is_json_) {
    const std::map<std::string, std::string> members = read_members(line.substr(1));
    for (const std::string& each : headings_) {
      if (members.size() == headings_.size() && members.contains(each))
        cells.push_back(members.at(each));
    }
  } else if (csv_rows rows(line, ','); rows.next()) {
    cells = rows.fields();
  }
  return cells.size() == headings_.size() ? cells : std::vector<std::string>();
}

std::map<std::string, std::string> sweep_format::read_any(std::string_view opening,
                                                          std::string_view line) {
  if (line.empty()) return {};
  if (opening.starts_with('{')) return read_members(line.substr(1));
  std::map<std::string, std::string> cells;
  csv_rows headings(opening, ',');
  csv_rows row(line, ',');
  if (!headings.next() || !row.next() || row.fields().size() != headings.fields().size()) return {};
  for (std::size_t column = 0; const std::string& each : headings.fields()) {
    // `csv_text` puts an apostrophe before what looks like a formula.
    const bool is_guarded = each.starts_with('\'') && csv_text(each.substr(1)) == csv_text(each);
    cells[each.substr(is_guarded ? 1 : 0)] = row.fields()[column++];
  }
  return cells;
}

}  // namespace tryst::sim::detail
