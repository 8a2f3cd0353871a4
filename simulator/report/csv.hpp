#pragma once

#include <string>
#include <string_view>
#include <tryst/sim/run.hpp>

namespace tryst::sim::detail {

/// Users' text as a field, quoted as in RFC 4180. Text that a spreadsheet would take for a formula
/// gets an apostrophe before it.
std::string csv_text(std::string_view raw);

inline constexpr std::string_view trace_header = "from,to,time,type,job\n";
std::string trace_row(const message_record& message);

}  // namespace tryst::sim::detail
