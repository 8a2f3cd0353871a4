#include "report/pictures/chart.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "base/text.hpp"
#include "file/expression.hpp"
#include "report/pictures/axis.hpp"

namespace tryst::sim::detail {
namespace {

constexpr double left = 80;
constexpr double right = 640;
constexpr double top = 50;
constexpr double bottom = 410;

// The palette of Okabe and Ito (2008). Lines differ in marker and dash too.
constexpr std::array colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#000000"};
constexpr std::array markers{"m-4,0a4,4 0 1 0 8,0a4,4 0 1 0 -8,0", "m-4,-4h8v8h-8z",
                             "m0,-5l5,9h-10z", "m0,-5l5,5l-5,5l-5,-5z", "m0,5l5,-9h-10z"};
constexpr std::array dashes{"none", "7 4", "2 3", "9 3 2 3"};

std::string label(double x, double y, std::string_view anchor, std::string_view text,
                  std::string_view more = "") {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\"{}>{}</text>\n", x, y,
                     anchor, more, markup_text(text));
}

class drawing {
 public:
  explicit drawing(const chart& shown) : chart_(shown) {
    std::set<double> ys;
    if (!shown.has_log_y) ys.insert(0);
    for (const chart::line& line : shown.lines) {
      for (const chart::point& each : line.points) {
        to_scale_ = to_scale_ && std::isfinite(parse_number(each.x).value_or(NAN));
        positions_.emplace(each.x, positions_.size());
        if (each.y) ys.insert({foot_of(each), *each.y, *each.y + each.half_width});
      }
    }
    std::set<double> xs;
    for (auto& [text, position] : positions_)
      xs.insert(position = to_scale_ ? *parse_number(text) : position);
    if (!to_scale_) xs.insert({-0.5, *xs.rbegin() + 0.5});
    x_ = {xs, shown.has_log_x && to_scale_, left, right};
    y_ = {ys, shown.has_log_y, bottom, top};
    if (x_.break_at() || y_.break_at())
      notes_.insert("A log axis has no place for 0 or less. Such values are at \u2264 0.");
  }

  std::string svg() {
    draw_axes();
    std::size_t longest = 0;
    for (std::size_t index = 0; index < chart_.lines.size(); ++index) {
      draw_line(index);
      longest = std::max(longest, width_of(chart_.lines[index].label));
    }
    for (double y = bottom + 66; const std::string& note : notes_) {
      body_ += label(left, std::exchange(y, y + 16), "start", note);
    }
    return fmt::format(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} "
        "{1}\" font-family=\"sans-serif\" "
        "font-size=\"13\">\n<title>{2}</title>\n<rect width=\"100%\" height=\"100%\" "
        "fill=\"white\"/>\n{3}</svg>\n",
        right + 30 + (longest > 0 ? 40 + 8 * static_cast<double>(longest) : 0),
        bottom + 62 + 16 * static_cast<double>(notes_.size()), markup_text(chart_.title), body_);
  }

 private:
  /// Only a difference can be negative, so any other interval is cut off at 0.
  double foot_of(const chart::point& each) const {
    const double y = each.y.value_or(0);
    const double foot = y - each.half_width;
    return chart_.is_of_differences ? foot : std::max(foot, std::min(y, 0.0));
  }

  void draw_axes() {
    for (const auto& [value, text] : y_.marks()) {
      body_ += fmt::format("<path d=\"M{},{:.1f}H{}\" stroke=\"#ddd\"/>\n", left, y_(value), right);
      body_ += label(left - 8, y_(value) + 4, "end", text);
    }
    if (chart_.is_of_differences && !chart_.has_log_y)
      body_ += fmt::format("<path d=\"M{},{:.1f}H{}\" stroke=\"black\"/>\n", left, y_(0), right);
    std::map<double, std::string> marks = to_scale_ ? x_.marks() : std::map<double, std::string>();
    for (const auto& [text, position] : positions_) {
      if (!to_scale_) marks[position] = text;
    }
    for (const auto& [value, text] : marks) {
      body_ += fmt::format("<path d=\"M{:.1f},{}v5\" stroke=\"black\"/>\n", x_(value), bottom);
      body_ += label(x_(value), bottom + 20, "middle", text);
    }
    body_ += fmt::format("<path d=\"M{},{}V{}H{}\" fill=\"none\" stroke=\"black\"/>\n", left, top,
                         bottom, right);
    const auto draw_break = [&](const std::string& path) {
      body_ += fmt::format("<path d=\"{}\" stroke=\"#777\" stroke-dasharray=\"3 3\"/>\n", path);
    };
    if (const auto x = x_.break_at()) draw_break(fmt::format("M{},{}V{}", *x, top, bottom));
    if (const auto y = y_.break_at()) draw_break(fmt::format("M{},{}H{}", left, *y, right));
    body_ += label(left, top - 22, "start", chart_.title, " font-size=\"16\" font-weight=\"bold\"");
    body_ += label((left + right) / 2, bottom + 44, "middle", x_.title(chart_.x_label));
    body_ += label(-(top + bottom) / 2, 18, "middle", y_.title(chart_.y_label),
                   " transform=\"rotate(-90)\"");
  }

  void draw_line(std::size_t index) {
    const chart::line& line = chart_.lines[index];
    const char* const marker = markers[index % markers.size()];
    std::multimap<double, const chart::point*> in_order;
    for (const chart::point& each : line.points) in_order.emplace(x_(positions_.at(each.x)), &each);
    std::string path;
    std::string dots;
    std::string strokes;
    for (bool joined = false; const auto& [x, each] : in_order) {
      // A line across the break in an axis would have a slope that means nothing.
      const bool joins = each->y && to_scale_ && x_.is_to_scale(positions_.at(each->x)) &&
                         y_.is_to_scale(*each->y);
      const bool continues = std::exchange(joined, joins) && joins;
      if (!each->y) {
        strokes += fmt::format("M{:.1f},{}l8,-8m-8,0l8,8", x - 4,
                               bottom - 4 - 10 * static_cast<double>(index));
        notes_.insert("\u00d7 " + each->note);
        continue;
      }
      path += fmt::format("{}{:.1f},{:.1f}", continues ? 'L' : 'M', x, y_(*each->y));
      dots += fmt::format("M{:.1f},{:.1f}{}", x, y_(*each->y), marker);
      if (!each->caution.empty()) {
        strokes +=
            fmt::format("M{:.1f},{:.1f}m-9,0a9,9 0 1 0 18,0a9,9 0 1 0 -18,0", x, y_(*each->y));
        notes_.insert("\u25cb " + each->caution);
      }
      if (each->half_width == 0) continue;
      strokes += fmt::format("M{:.1f},{:.1f}h8m-4,0V{:.1f}m-4,0h8", x - 4, y_(foot_of(*each)),
                             y_(*each->y + each->half_width));
    }
    if (!line.label.empty()) {
      const double y = top + 15 * static_cast<double>(index);
      path += fmt::format("M{},{}h32", right + 20, y);
      dots += fmt::format("M{},{}{}", right + 36, y, marker);
      body_ += label(right + 58, y + 4, "start", line.label);
    }
    body_ += fmt::format(
        "<g stroke=\"{0}\" fill=\"none\" stroke-width=\"1.5\"><path d=\"{1}\" "
        "stroke-dasharray=\"{2}\"/>"
        "<path d=\"{3}\"/><path d=\"{4}\" fill=\"{0}\" stroke=\"none\"/></g>\n",
        colours[index % colours.size()], path, dashes[index % dashes.size()], strokes, dots);
  }

  const chart& chart_;
  bool to_scale_ = true;
  std::map<std::string, double> positions_;
  chart_axis x_;
  chart_axis y_;
  std::set<std::string> notes_;
  std::string body_;
};

}  // namespace

std::string chart::svg() const { return drawing(*this).svg(); }

std::string markup_text(std::string_view text) {
  std::string safe;
  for (const char each : printable(text)) {
    if (std::string_view("<>&\"'").find(each) != text.npos) {
      safe += fmt::format("&#{};", static_cast<int>(each));
    } else {
      safe += each == '\t' ? ' ' : each;
    }
  }
  return safe;
}

}  // namespace tryst::sim::detail
