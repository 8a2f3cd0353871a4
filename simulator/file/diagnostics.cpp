#include "file/diagnostics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tryst/sim/errors.hpp>

#include "base/text.hpp"
#include "file/text_input.hpp"

namespace tryst::sim::detail {
namespace {

constexpr std::size_t most_errors = 50;

/// Moves back to the start of a UTF-8 sequence.
std::size_t whole_letter(std::string_view text, std::size_t at) {
  while (at > 0 && at < text.size() && length_of(text.substr(at, 1)) == 0) --at;
  return at;
}

}  // namespace

place source_text::add_flag(std::string as_typed) {
  flags_.push_back(std::move(as_typed));
  return {place::nowhere, static_cast<std::uint32_t>(flags_.size() - 1)};
}

std::size_t source_text::line_of(place at) const {
  const std::string_view before = std::string_view{text}.substr(0, at.offset);
  return static_cast<std::size_t>(std::count(before.begin(), before.end(), '\n')) + 1;
}

std::string source_text::point_at(place at, std::string_view message) const {
  if (at.flag != place::nowhere) return fmt::format("{}: {}", excerpt(flags_[at.flag]), message);
  if (at.offset == place::nowhere) return fmt::format("{}: {}", path, message);
  const std::string_view all = text;
  const std::size_t offset = std::min<std::size_t>(at.offset, all.size());
  const std::size_t start = all.substr(0, offset).find_last_of('\n') + 1;
  // A file in JSON may be one long line.
  const std::size_t from = offset - start > 100 ? whole_letter(all, offset - 60) : start;
  const std::size_t to =
      whole_letter(all, std::min({all.find('\n', offset), offset + 100, all.size()}));
  std::string shown(all.substr(from, to - from));
  std::replace(shown.begin(), shown.end(), '\t', ' ');
  return printable(fmt::format("{}:{}:{}: {}\n    {}\n    {:>{}}", path, line_of(at),
                               length_of(all.substr(start, offset - start)) + 1, message, shown,
                               '^', width_of(printable(all.substr(from, offset - from))) + 1));
}

void diagnostics::add(place at, std::string message) {
  ++count_;
  const auto repeats = [&](const auto& known) {
    return known.first.offset == at.offset && known.first.flag == at.flag &&
           known.second == message;
  };
  if (std::any_of(errors_.begin(), errors_.end(), repeats)) return;
  errors_.emplace_back(at, std::move(message));
  if (errors_.size() == most_errors) throw_if_any();
}

void diagnostics::throw_if_any() {
  if (errors_.empty()) return;
  std::stable_sort(errors_.begin(), errors_.end(),
                   [](const auto& a, const auto& b) { return a.first.offset < b.first.offset; });
  std::string text;
  for (const auto& [at, message] : errors_)
    text.append(text.empty() ? "" : "\n").append(source_.point_at(at, message));
  if (errors_.size() == most_errors) text += fmt::format("\nstopped after {} errors", most_errors);
  throw model_error(text);
}

void diagnostics::stop(place at, std::string message) {
  add(at, std::move(message));
  throw_if_any();
  __builtin_unreachable();
}

}  // namespace tryst::sim::detail
