// Text that would be misread as arithmetic: 2024-03-01 is not meant to be 2020.
#pragma once

#include <string_view>

namespace tryst::sim::detail {

/// Whether it has a date such as 2024-03-01, 1/3/2024 or 01.03.24. A date has no spaces.
bool has_date(std::string_view text);

/// Whether it begins as 9:30 or 09:30:00 does.
bool is_clock_time(std::string_view text);

}  // namespace tryst::sim::detail
