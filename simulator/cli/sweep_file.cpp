#include "cli/sweep_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iostream>

#include "base/text.hpp"
#include "cli/sweep_setup.hpp"
#include "cli/terminal.hpp"
#include "file/expression.hpp"
#include "file/text_input.hpp"
#include "statistics/figures.hpp"

namespace tryst::sim::detail {
namespace {

class line_reader {
 public:
  explicit line_reader(work_file& file) : file_(file) {}

  /// With its line break, which the last may lack. Empty at the end.
  std::string next() {
    std::string line;
    while (!line.ends_with('\n') && line.size() < most_file_bytes) {
      if (used_ == block_.size()) {
        block_ = file_.read(65536);
        used_ = 0;
        if (block_.empty()) break;
      }
      const std::size_t end = std::min(block_.find('\n', used_), block_.size() - 1) + 1;
      line.append(block_, used_, end - used_);
      used_ = end;
    }
    return line;
  }

 private:
  work_file& file_;
  std::string block_;
  std::size_t used_ = 0;
};

/// Whether version 0.1 had no such column.
bool is_later_column(std::string_view name) {
  constexpr std::string_view interval = ".half_width";
  const bool is_interval = name.ends_with(interval);
  if (is_interval) name.remove_suffix(interval.size());
  return name.ends_with(".loss") || (is_interval && names_percentile(name));
}

/// Why a row of an earlier sweep, given by column, cannot be this one's row for that point.
std::string explain_row(const std::map<std::string, std::string>& row, std::size_t point,
                        const sweep_survey& surveyed) {
  if (!row.contains("setup")) return "it is not a row that a sweep wrote to a file";
  if (point == surveyed.points().size())
    return fmt::format("it has more rows than the {} of this sweep", point);
  const std::vector<std::string> headings = surveyed.columns().headings();
  if (row.at("setup") != hexadecimal(surveyed.setups()[point])) {
    const std::vector<std::string> values = surveyed.points()[point];
    for (std::size_t axis = 0; axis < values.size(); ++axis) {
      const auto found = row.find(headings[axis]);
      if (found == row.end() || found->second == values[axis]) continue;
      const std::optional<double> number = parse_number(values[axis]);
      if (number && number == parse_number(found->second)) continue;
      return fmt::format("it has another {}: {}, where this sweep has {}", headings[axis],
                         excerpt(found->second), excerpt(values[axis]));
    }
    std::string found = sweep_setup(surveyed.make(values)).difference_from(row);
    if (!found.empty()) return found;
  }
  for (const std::string& each : headings) {
    if (!row.contains(each)) return fmt::format("it lacks this sweep's column '{}'", excerpt(each));
  }
  for (const auto& each : row) {
    if (std::find(headings.begin(), headings.end(), each.first) == headings.end())
      return fmt::format("it has the column '{}', which this sweep lacks", excerpt(each.first));
  }
  if (row.at("setup") == hexadecimal(surveyed.setups()[point]))
    return "its columns are in another order";
  return surveyed.baseline().is_chosen()
             ? "it has another --baseline, another model, or other settings"
             : "it has another model, another 'estimate', or several other settings";
}

}  // namespace

void sweep_file::start(const std::optional<std::string>& path) {
  if (path) {
    if (const std::optional<std::string> moved = file_.emplace(*path).set_aside()) warn(*moved);
    file_->keep(0);
  }
  write(format_.opening());
}

void sweep_file::resume(const std::string& path, const sweep_survey& surveyed) {
  file_.emplace(path);
  const std::size_t size = read_rows(surveyed);
  file_->keep(size);
  if (size == 0) write(format_.opening());
}

std::size_t sweep_file::read_rows(const sweep_survey& surveyed) {
  const auto refuse = [&](std::size_t line, const std::string& why) {
    throw model_error(
        fmt::format("{}:{}: this is not a line of the same sweep, so it cannot be resumed; {}",
                    file_->path(), line, why));
  };
  line_reader lines(*file_);
  const std::string opening = lines.next();
  std::string line = lines.next();
  const auto row = sweep_format::read_any(opening, line);
  follow_columns_of(row);
  if (!format_.opening().starts_with(opening)) {
    const bool is_json = opening.starts_with("{\"format\"");
    refuse(1, row.empty()                    ? "it does not begin with this sweep's columns"
              : is_json == format_.is_json() ? explain_row(row, 0, surveyed)
              : is_json                      ? "it is JSON, where this sweep writes CSV"
                                             : "it is CSV, where this sweep writes JSON");
  }
  if (!opening.ends_with('\n')) return 0;
  std::size_t size = opening.size();
  for (; line.ends_with('\n') && line != format_.closing(); line = lines.next()) {
    const std::vector<std::string> cells = format_.read(line);
    if (cells.empty() || rows_ == surveyed.setups().size() ||
        cells.back() != hexadecimal(surveyed.setups()[rows_])) {
      refuse(rows_ + 2, explain_row(sweep_format::read_any(opening, line), rows_, surveyed));
    }
    show(cells);
    ++rows_;
    size += line.size();
  }
  return size;
}

/// A file of version 0.1 goes on with the columns that it has.
void sweep_file::follow_columns_of(const std::map<std::string, std::string>& first_row) {
  std::vector<std::string> kept;
  std::vector<std::size_t> later;
  for (const std::string& each : format_.headings()) {
    if (first_row.contains(each) == is_later_column(each)) return;
    is_later_column(each) ? later.push_back(kept.size() + later.size()) : kept.push_back(each);
  }
  if (later.empty()) return;
  warn(fmt::format("{} has no column '{}', so the rows that are added leave it out too",
                   file_->path(), excerpt(format_.headings()[later[0]])));
  left_out_ = std::move(later);
  format_ = {format_.is_json(), std::move(kept)};
}

void sweep_file::show(std::vector<std::string> cells) const {
  for (const std::size_t place : left_out_)
    cells.emplace(cells.begin() + static_cast<std::ptrdiff_t>(place));
  seen_(cells);
}

void sweep_file::add(std::vector<cell> row) {
  for (std::size_t gone = 0; const std::size_t place : left_out_)
    row.erase(row.begin() + static_cast<std::ptrdiff_t>(place - gone++));
  const std::string line = format_.line(row, rows_++ == 0);
  write(line);
  show(format_.read(line));
}

void sweep_file::write(const std::string& text) {
  if (file_) return file_->append(text);
  if (!(std::cout << text << std::flush))
    throw run_error("cannot write to standard output: " + std::generic_category().message(errno));
}

}  // namespace tryst::sim::detail
