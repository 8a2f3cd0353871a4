#include "file/csv_rows.hpp"

#include <algorithm>

#include "file/text_input.hpp"

namespace tryst::sim::detail {

bool csv_rows::next() {
  while (!rest_.empty()) {
    read_row();
    // `#N/A`, `#12` and a header's `#` are no comments.
    const bool is_comment = fields_[0].starts_with("# ") || fields_[0].starts_with("##") ||
                            (fields_[0] == "#" && width() == 1);
    if (open_quote_ || (width() > 0 && !is_comment)) return true;
  }
  return false;
}

std::size_t csv_rows::width() const noexcept {
  const auto last = std::find_if(fields_.rbegin(), fields_.rend(),
                                 [](const auto& each) { return !each.empty(); });
  return static_cast<std::size_t>(fields_.rend() - last);
}

void csv_rows::read_row() {
  fields_.clear();
  line_ = next_line_++;
  const char ends[] = {separator_, '\n', '\0'};
  for (char end = separator_; end == separator_;) {
    std::string field;
    while (rest_.starts_with(' ')) rest_.remove_prefix(1);
    if (rest_.starts_with('"')) read_quoted(field);
    const std::size_t size = std::min(rest_.find_first_of(ends), rest_.size());
    field += rest_.substr(0, size);
    fields_.emplace_back(trimmed(field));
    end = size < rest_.size() ? rest_[size] : '\n';
    rest_.remove_prefix(std::min(size + 1, rest_.size()));
  }
}

void csv_rows::read_quoted(std::string& field) {
  for (;;) {
    const std::size_t closing = rest_.find('"', 1);
    open_quote_ = closing == rest_.npos;
    const std::string_view part = rest_.substr(1, closing - 1);
    next_line_ += static_cast<std::size_t>(std::count(part.begin(), part.end(), '\n'));
    field += part;
    rest_.remove_prefix(open_quote_ ? rest_.size() : closing + 1);
    if (!rest_.starts_with('"')) return;
    field += '"';
  }
}

}  // namespace tryst::sim::detail
