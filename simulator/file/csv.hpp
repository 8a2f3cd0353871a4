// One column of numbers from a CSV file, as spreadsheets and people save them.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace tryst::sim::detail {

struct csv_request {
  /// A header's text, or a position from 1. It may be empty if there is one column.
  std::string column;
  /// `.` or `,`. Needed only where the file leaves it in doubt.
  std::optional<char> decimal;
};

/// `text` is decoded. Throws a `model_error` that begins with `path` and the line.
std::vector<double> read_column(std::string_view text, const std::string& path,
                                const csv_request& wanted);

}  // namespace tryst::sim::detail
