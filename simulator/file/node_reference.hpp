// A node as a link or a region names it: `name`, `name[index]` or `name[*]`.
#pragma once

#include "file/sections.hpp"

namespace tryst::sim::detail {

struct node_reference {
  nodes group;
  std::string name;
  std::string index;  ///< Empty for the whole group.

  /// Each notes an error at `at` if it gives nothing.
  static std::optional<node_reference> read(reading& file, std::string_view text, place at,
                                            const node_names& names);
  /// The value of an index, if the group has such a member.
  std::optional<std::size_t> member(reading& file, const std::string& expression, place at) const;
};

}  // namespace tryst::sim::detail
