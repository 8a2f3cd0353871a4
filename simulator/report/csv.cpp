#include "report/csv.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "model/keywords.hpp"

namespace tryst::sim::detail {

std::string csv_text(std::string_view raw) {
  const std::string text = printable(raw);
  const std::size_t first = text.find_first_not_of(' ');
  const bool is_formula =
      first != text.npos && std::string_view("=+-@\t\r").find(text[first]) != text.npos;
  std::string field = is_formula ? "'" : "";
  // Some spreadsheets split at a semicolon too.
  if (text.find_first_of(",;\"\r\n") == text.npos) return field.append(text);
  for (const char each : text) field.append(each == '"' ? 2 : 1, each);
  return '"' + field + '"';
}

std::string trace_row(const message_record& message) {
  return fmt::format("{},{},{},{},{}\n", csv_text(message.from), csv_text(message.to), message.time,
                     word_for(message.type, message_words), csv_text(message.job));
}

}  // namespace tryst::sim::detail
