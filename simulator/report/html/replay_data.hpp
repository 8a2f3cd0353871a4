#pragma once

#include "report/html/diagram.hpp"
#include "report/json/writer.hpp"

namespace tryst::sim::detail {

/// The members of the object that `replay.js` plays. Each step carries its sentence and the new
/// look of what it changed, so the script needs to know nothing of any protocol.
void write_replay(json_writer& json, const result& run, const diagram& stage);

/// An index, or null for `none`.
inline std::optional<std::uint32_t> index_or_null(std::uint32_t index) {
  return index == none ? std::nullopt : std::optional(index);
}

}  // namespace tryst::sim::detail
