#include "file/prescan.hpp"

#include <fmt/format.h>

#include "file/document.hpp"

namespace tryst::sim::detail {
namespace {

class scanner {
 public:
  explicit scanner(diagnostics& errors) : errors_(errors) {}

  void scan(std::string_view line, std::size_t offset) {
    const std::size_t content = line.find_first_not_of(" \t");
    if (content == line.npos || line[content] == '#') return;
    if (const std::size_t tab = line.find('\t'); depth_ == 0 && tab < content) {
      errors_.add(at(offset + tab), "a tab is used to indent this line; YAML allows only spaces");
    }
    if (line.starts_with("<<<<<<< "))
      errors_.stop(at(offset), "this is the marker of an unresolved merge conflict");
    if (line.starts_with("```"))
      errors_.add(at(offset), "this line is a Markdown fence, and no part of a model; remove it");
    if (line.substr(content).starts_with("//"))
      errors_.add(at(offset + content), "a comment begins with '#', not '//'");
    for (std::size_t index = content; index < line.size(); ++index) {
      const char letter = line[index];
      const char before = index > 0 ? line[index - 1] : ' ';
      if (letter == '#' && (before == ' ' || before == '\t')) return;
      if ((letter == '"' || letter == '\'') &&
          std::string_view(" \t[{,:").find(before) != line.npos) {
        index = end_of_quotation(line, index);
      } else if (letter == '[' || letter == '{') {
        if (++depth_ <= most_nesting) continue;
        errors_.stop(at(offset + index),
                     fmt::format("values are nested more than {} deep", most_nesting));
      } else if ((letter == ']' || letter == '}') && depth_ > 0) {
        --depth_;
      }
    }
  }

 private:
  static place at(std::size_t offset) noexcept { return {static_cast<std::uint32_t>(offset)}; }

  static std::size_t end_of_quotation(std::string_view line, std::size_t opening) noexcept {
    std::size_t index = opening + 1;
    for (; index < line.size() && line[index] != line[opening]; ++index) {
      if (line[index] == '\\' && line[opening] == '"') ++index;
    }
    return index;
  }

  diagnostics& errors_;
  std::size_t depth_ = 0;
};

}  // namespace

void prescan(diagnostics& errors) {
  const std::string_view text = errors.source().text;
  scanner lines(errors);
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    lines.scan(text.substr(start, end - start), start);
    start = end + 1;
  }
  errors.throw_if_any();
}

}  // namespace tryst::sim::detail
