#include "cli/value_list.hpp"

#include <fmt/format.h>

#include <cmath>
#include <tryst/sim/errors.hpp>

#include "file/expression.hpp"
#include "file/text_input.hpp"

namespace tryst::sim::detail {
namespace {

constexpr double most_values = 1e6;

/// Returns what is wrong with the range, if anything.
std::string expand_range(std::string_view range, std::vector<std::string>& values) {
  const std::size_t dots = range.find("..");
  const std::size_t colon = range.find(':', dots);
  const auto number = [](std::string_view text) {
    return parse_number(trimmed(text)).value_or(NAN);
  };
  const double first = number(range.substr(0, dots));
  const double last = number(range.substr(dots + 2, colon - dots - 2));
  const double step = colon == range.npos ? 1 : number(range.substr(colon + 1));
  if (!std::isfinite(first + last + step) || range.find("...") != range.npos)
    return "is not a range such as 7..12 or 0.1..0.9:0.2";
  if (last < first || step <= 0) return "must rise, in steps of more than 0";
  if (colon == range.npos && std::floor(first) + std::floor(last) != first + last)
    return "needs a step, as in 0.1..0.9:0.2";
  const double steps = std::floor((last - first) / step + 1e-9);
  if (steps + static_cast<double>(values.size()) >= most_values) return "has too many values";
  for (int index = 0; index <= steps; ++index) {
    // Rounded, so that three steps of 0.1 make 0.3.
    const double value = first + index * step;
    values.push_back(
        fmt::format("{:.15g}", std::abs(value) < step * 1e-9 && index > 0 ? 0 : value));
  }
  return {};
}

}  // namespace

std::vector<std::string> expand_list(std::string_view list, const std::string& flag) {
  std::vector<std::string> values;
  int depth = 0;
  for (std::size_t start = 0, at = 0; at <= list.size(); ++at) {
    if (at < list.size())
      depth += static_cast<int>(list[at] == '(') - static_cast<int>(list[at] == ')');
    if (at < list.size() && (list[at] != ',' || depth > 0)) continue;
    const std::string_view item = trimmed(list.substr(start, at - start));
    start = at + 1;
    if (item.empty())
      throw model_error(fmt::format("{}: a value is missing from the list", excerpt(flag)));
    if (item.find("..") == item.npos) {
      values.emplace_back(item);
    } else if (const std::string problem = expand_range(item, values); !problem.empty()) {
      throw model_error(fmt::format("{}: '{}' {}", excerpt(flag), excerpt(item), problem));
    }
  }
  return values;
}

}  // namespace tryst::sim::detail
