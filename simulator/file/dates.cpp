#include "file/dates.hpp"

#include <algorithm>
#include <charconv>
#include <vector>

#include "file/text_input.hpp"

namespace tryst::sim::detail {
namespace {

constexpr std::string_view decimal_digits = "0123456789";

/// Whole numbers with one separator between them, and no spaces.
struct number_chain {
  std::vector<std::string_view> fields;
  char separator = 0;
  std::size_t length = 0;
};

number_chain chain_at(std::string_view text, std::string_view separators) {
  number_chain chain;
  for (std::size_t at = 0;; at = chain.length + 1) {
    chain.length = std::min(text.find_first_not_of(decimal_digits, at), text.size());
    chain.fields.push_back(text.substr(at, chain.length - at));
    const std::string_view rest = text.substr(chain.length);
    if (rest.find_first_of(separators) != 0 || rest.find_first_of(decimal_digits) != 1 ||
        (chain.separator != 0 && rest[0] != chain.separator))
      return chain;
    chain.separator = rest[0];
  }
}

bool is_within(std::string_view field, int least, int most) {
  int number = -1;
  std::from_chars(field.data(), field.data() + field.size(), number);
  return number >= least && number <= most;
}

/// Nobody writes 03 in a sum, so a zero in front and a full year settle it. With less, the date
/// must stand alone. With no zero, it must also be one of our own time.
bool is_date(const number_chain& chain, bool stands_alone) {
  const auto& fields = chain.fields;
  const auto count = [&](auto test) { return std::count_if(fields.begin(), fields.end(), test); };
  const bool is_padded = count([](auto each) { return each.size() == 2 && each[0] == '0'; }) > 0;
  const bool year_is_first = fields.front().size() == 4;
  const std::string_view year = year_is_first ? fields.front() : fields.back();
  const auto others = count([](auto each) { return each.size() <= 2; });
  if (fields.size() == 2) {
    return is_padded && chain.separator != '.' && stands_alone && others == 1 &&
           is_within(year, 1900, 2099);
  }
  if (fields.size() != 3 || others != (year.size() == 4 ? 2 : 3)) return false;
  if (is_padded) return year.size() == 4 || (year.size() == 2 && stands_alone);
  // Round numbers, such as 2048/4/2, are far more often divided than dated.
  if (year_is_first && chain.separator == '/' && (year == "2000" || year == "2048")) return false;
  const auto is_month_and_day = [](std::string_view month, std::string_view day) {
    return is_within(month, 1, 12) && is_within(day, 1, 31);
  };
  return stands_alone && is_within(year, 1970, 2099) &&
         (year_is_first
              ? is_month_and_day(fields[1], fields[2])
              : is_month_and_day(fields[0], fields[1]) || is_month_and_day(fields[1], fields[0]));
}

}  // namespace

bool has_date(std::string_view text) {
  text = trimmed(text);
  for (std::size_t at = text.find_first_of(decimal_digits); at != text.npos;) {
    const number_chain chain = chain_at(text.substr(at), "-/.");
    const std::string_view rest = text.substr(at + chain.length);
    const bool stands_alone = at == 0 && (rest.empty() || is_clock_time(rest.substr(1)));
    // The digits may be the end of a name or of a decimal, as in 1.05-2-10.
    const bool begins_here =
        at == 0 || std::string_view(" (,+-*/?:<>=").find(text[at - 1]) != text.npos;
    if (begins_here && !rest.starts_with('.') && is_date(chain, stands_alone)) return true;
    at = text.find_first_of(decimal_digits, at + chain.length);
  }
  return false;
}

bool is_clock_time(std::string_view text) {
  const number_chain chain = chain_at(trimmed(text), ":");
  return chain.fields.size() > 1 && is_within(chain.fields[0], 0, 99) &&
         chain.fields[1].size() == 2;
}

}  // namespace tryst::sim::detail
