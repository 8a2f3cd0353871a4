// A line chart as SVG.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace tryst::sim::detail {

struct chart {
  struct point {
    std::string x;
    /// Empty where there is no figure. `note` then says why, and the line breaks.
    std::optional<double> y;
    double half_width = 0;
    std::string note{};
    /// Why a figure that is there may mislead, or nothing. Such a point gets a ring.
    std::string caution{};
  };

  struct line {
    std::string label;
    std::vector<point> points{};
  };

  /// More could not be told apart.
  static constexpr std::size_t most_lines = 24;

  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<line> lines{};
  bool has_log_x = false;
  bool has_log_y = false;
  /// Values may then be negative, and a line marks 0.
  bool is_of_differences = false;

  /// If every `x` is a number they are drawn to scale, and otherwise evenly, in the order met.
  std::string svg() const;
};

/// Users' text, safe inside an element or an attribute of XML or HTML.
std::string markup_text(std::string_view text);

}  // namespace tryst::sim::detail
