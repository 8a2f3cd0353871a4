#include "cli/sweep_baseline.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>

#include "base/text.hpp"
#include "cli/value_list.hpp"
#include "file/expression.hpp"
#include "file/text_input.hpp"

namespace tryst::sim::detail {
namespace {

[[noreturn]] void refuse_baseline(const std::string& choice, std::string_view why) {
  throw model_error(fmt::format("--baseline {}: {}", excerpt(choice), why));
}

/// Empty for a word, for an expression of parameters, and for a number such as a seed that has more
/// digits than a double holds.
std::optional<double> number_meant(const std::string& text, evaluator& evaluate) {
  std::optional<double> number = parse_number(text);
  try {
    if (!number) number = evaluate(text);
  } catch (const expression_error&) {
    return std::nullopt;
  }
  const bool is_long =
      text.find_first_not_of("0123456789") == std::string::npos && *number >= 0x1p53;
  return is_long ? std::nullopt : number;
}

std::optional<std::size_t> find_value(const axis& list, const std::string& wanted) {
  auto found = std::find(list.values.begin(), list.values.end(), wanted);
  evaluator evaluate;
  if (const auto number = number_meant(wanted, evaluate); number && found == list.values.end()) {
    // The values of a range are rounded to 15 digits.
    const std::string rounded = fmt::format("{:.15g}", *number);
    found = std::find_if(list.values.begin(), list.values.end(), [&](const std::string& each) {
      return number_meant(each, evaluate) == number ||
             (std::abs(*number) < 1e15 && each == rounded);
    });
  }
  if (found == list.values.end()) return std::nullopt;
  return static_cast<std::size_t>(found - list.values.begin());
}

/// By its column, or else by its own name. A flag may be written as on the command line.
std::optional<std::size_t> find_axis(const grid& points, std::span<const std::string> headings,
                                     std::string name) {
  if (name.starts_with("--")) name.erase(0, 2);
  std::replace(name.begin(), name.end(), '-', '_');
  for (const bool by_column : {true, false}) {
    for (std::size_t index = 0; index < headings.size(); ++index) {
      if (name == (by_column ? headings[index] : points.axes()[index].name)) return index;
    }
  }
  return std::nullopt;
}

std::string values_in_brief(const axis& list) {
  constexpr std::size_t most_shown = 8;
  std::vector<std::string> shown;
  for (std::size_t index = 0; index < std::min(list.values.size(), most_shown); ++index)
    shown.emplace_back(excerpt(list.values[index]));
  if (list.values.size() > most_shown)
    shown.back() = fmt::format("..., {}", excerpt(list.values.back()));
  return fmt::to_string(fmt::join(shown, ", "));
}

}  // namespace

sweep_baseline::sweep_baseline(const grid& points, std::span<const std::string> headings,
                               std::span<const std::string> choices) {
  for (const std::string& list : choices) {
    if (list.find("..") != std::string::npos)
      refuse_baseline(list, "it takes one value for each name, not a range");
    for (const std::string& each : expand_list(list, "--baseline " + list)) {
      if (each.find('=') == std::string::npos)
        refuse_baseline(list, "write it as NAME=VALUE, with one value for each name");
      choose(points, headings, each);
    }
  }
  if (is_chosen() && std::all_of(fixed_.begin(), fixed_.end(),
                                 [](const fixed_axis& each) { return each.size == 1; })) {
    refuse_baseline(label_, "each point would be its own baseline; name a list of several values");
  }
}

void sweep_baseline::choose(const grid& points, std::span<const std::string> headings,
                            const std::string& choice) {
  const std::size_t equals = choice.find('=');
  const std::string name(trimmed(choice.substr(0, equals)));
  const std::string value(trimmed(choice.substr(equals + 1)));
  const std::optional<std::size_t> index = find_axis(points, headings, name);
  if (!index) {
    const std::vector<std::string_view> names(headings.begin(), headings.end());
    refuse_baseline(choice, fmt::format("no --set or flag gives a list for '{}'{}", excerpt(name),
                                        suggestion(name, names)));
  }
  for (const fixed_axis& each : fixed_) {
    if (each.axis == *index)
      refuse_baseline(choice, fmt::format("'{}' is named twice", excerpt(name)));
  }
  const axis& list = points.axes()[*index];
  const std::optional<std::size_t> chosen = find_value(list, value);
  if (!chosen) {
    refuse_baseline(choice, fmt::format("the baseline must be a point of the sweep, and '{}' has "
                                        "only the values {}",
                                        excerpt(name), values_in_brief(list)));
  }
  std::size_t stride = 1;
  for (const axis& later : std::span(points.axes()).subspan(*index + 1))
    stride *= later.values.size();
  fixed_.push_back({*index, stride, list.values.size(), *chosen});
  label_ +=
      fmt::format("{}{}={}", label_.empty() ? "" : ", ", headings[*index], list.values[*chosen]);
}

std::size_t sweep_baseline::of(std::size_t point) const noexcept {
  for (const fixed_axis& each : fixed_)
    point = point - each.place_of(point) * each.stride + each.chosen * each.stride;
  return point;
}

bool sweep_baseline::is_last_to_use(std::size_t point) const noexcept {
  return std::all_of(fixed_.begin(), fixed_.end(),
                     [&](const fixed_axis& each) { return each.place_of(point) + 1 == each.size; });
}

}  // namespace tryst::sim::detail
