#include "file/node_reference.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "file/text_input.hpp"

namespace tryst::sim::detail {
namespace {

/// Whether an accent follows its letter as a character of its own, from U+0300 to U+036F.
bool has_loose_accent(std::string_view name) {
  const auto is_accent = [](unsigned char lead, unsigned char next) {
    return lead == 0xcc || (lead == 0xcd && next < 0xb0);
  };
  return std::adjacent_find(name.begin(), name.end(), is_accent) != name.end();
}

std::string no_such_node(const std::string& name, const node_names& names) {
  std::vector<std::string_view> known;
  for (const auto& each : names) known.emplace_back(each.first);
  std::sort(known.begin(), known.end());
  const bool accents =
      has_loose_accent(name) || std::any_of(known.begin(), known.end(), has_loose_accent);
  return fmt::format(
      "there is no node '{}'{}{}", excerpt(name), suggestion(name, known),
      accents ? " (an accent here is a separate character, so names that look alike may differ)"
              : "");
}

}  // namespace

std::optional<node_reference> node_reference::read(reading& file, std::string_view text, place at,
                                                   const node_names& names) {
  const std::size_t bracket = text.ends_with(']') ? text.find('[') : text.npos;
  const std::string name(trimmed(text.substr(0, bracket)));
  const auto fail = [&](std::string message) {
    file.errors.add(at, std::move(message));
    return std::nullopt;
  };
  const auto found = names.find(name);
  if (found == names.end()) return fail(no_such_node(name, names));
  const auto& [members, indexed] = found->second;
  if (!members) return std::nullopt;
  if (indexed && bracket == text.npos) {
    return fail(
        fmt::format("'{0}' has a 'count', so write {0}[i] for one member or {0}[*] for any", name));
  }
  if (!indexed && bracket != text.npos)
    return fail(fmt::format("'{}' has no 'count', so it takes no index", name));
  const std::string_view index =
      indexed ? trimmed(text.substr(bracket + 1, text.size() - bracket - 2)) : "*";
  if (index.empty()) return fail(fmt::format("'{}' needs an index between its brackets", name));
  return node_reference{*members, name, index == "*" ? "" : std::string(index)};
}

std::optional<std::size_t> node_reference::member(reading& file, const std::string& expression,
                                                  place at) const {
  const std::optional<std::int64_t> found = file.whole(expression, at, "index");
  if (!found) return std::nullopt;
  if (static_cast<std::size_t>(*found) < group.size()) return *found;
  file.errors.add(at, fmt::format("there is no {0}[{1}]: the members are {0}[0] to {0}[{2}]", name,
                                  *found, group.size() - 1));
  return std::nullopt;
}

}  // namespace tryst::sim::detail
