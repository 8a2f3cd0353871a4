#include "file/document.hpp"

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <sstream>
#include <unordered_map>

#include "base/text.hpp"
#include "file/prescan.hpp"
#include "file/text_input.hpp"

namespace tryst::sim::detail {
namespace {

place place_of(const YAML::Mark& mark) noexcept {
  return {mark.pos < 0 ? place::nowhere : static_cast<std::uint32_t>(mark.pos)};
}

std::string explain(const YAML::Exception& error, std::string_view text) {
  const std::size_t offset = std::min<std::size_t>(place_of(error.mark).offset, text.size());
  const std::size_t start = text.substr(0, offset).find_last_of('\n') + 1;
  const std::string_view line = text.substr(start, text.find('\n', offset) - start);
  std::string_view hint;
  if (error.msg.find("flow") != std::string::npos) {
    const bool at_index =
        offset > 0 && text.substr(offset).starts_with('[') && text[offset - 1] != ' ';
    hint = at_index ? "; inside braces or brackets, put quotes round text that contains [ ]"
                    : "; look for a missing comma, bracket or brace, here or on the lines above";
  } else if (error.msg == YAML::ErrorMsg::EOF_IN_SCALAR) {
    hint = "; a quotation opens on this line or above, and never closes";
  } else if (line.find("\xe2\x80\x9c") != line.npos || line.find("\xe2\x80\x98") != line.npos) {
    hint = "; this line has typographic quotes, where YAML needs straight ones";
  } else if (error.msg.find("map") != std::string::npos ||
             error.msg.find("seq") != std::string::npos) {
    hint = "; check the indentation, and put quotes round text that contains ': '";
  }
  return fmt::format("this is not valid YAML: {}{}", error.msg, hint);
}

/// yaml-cpp takes `null`, `Null`, `NULL` and `~` for nothing, even as a key.
std::string spelling_of_null(std::string_view text, place at) {
  for (const std::string_view word : {"null", "Null", "NULL", "~"}) {
    if (text.substr(std::min<std::size_t>(at.offset, text.size())).starts_with(word))
      return std::string(word);
  }
  return {};
}

/// yaml-cpp lets such a quotation swallow the rest of the file, if that ends with a line break.
bool opens_endless_quotation(std::string_view text, place at) {
  if (at.offset >= text.size() || (text[at.offset] != '"' && text[at.offset] != '\'')) return false;
  const char quote = text[at.offset];
  for (std::size_t index = at.offset + 1; index < text.size(); ++index) {
    if (text.substr(index).starts_with(quote == '"' ? "\\" : "''")) {
      ++index;
    } else if (text[index] == quote) {
      return false;
    }
  }
  return true;
}

/// yaml-cpp makes one byte of `"\_"` and of `"\N"`, where UTF-8 needs two.
std::string with_whole_letters(std::string_view text) {
  std::string mended;
  while (!text.empty()) {
    const std::size_t size = letter_size(text);
    if (size == 0) mended += '\xc2';
    mended += text.substr(0, std::max<std::size_t>(size, 1));
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return mended;
}

}  // namespace

class document::builder final : public YAML::EventHandler {
 public:
  builder(document& into, diagnostics& errors) : into_(into), errors_(errors) {}

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    value& made = into_.add({value::shape::nothing, place_of(mark)});
    if (!open_.empty() && open_.back().made->is == value::shape::map) {
      const std::vector<const value*>& items = open_.back().made->items;
      if (items.size() % 2 == 1) {
        made.at = items.back()->at;  // A missing value is marked at whatever follows it.
      } else if (made.text = spelling_of_null(errors_.source().text, made.at); !made.text.empty()) {
        made.is = value::shape::scalar;
      }
    }
    finish({&made, anchor, 1});
  }

  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& text) override {
    if (opens_endless_quotation(errors_.source().text, place_of(mark)))
      errors_.stop(place_of(mark), "a quotation opens here and never closes");
    finish({&into_.add({value::shape::scalar, place_of(mark), with_whole_letters(trimmed(text))}),
            anchor, 1});
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end())
      errors_.stop(place_of(mark), "an alias cannot be inside the value that it names");
    aliased_ += found->second.size;
    if (aliased_ > most_aliased_values) {
      errors_.stop(place_of(mark),
                   fmt::format("aliases expand to more than {} values", most_aliased_values));
    }
    finish({found->second.made, YAML::NullAnchor, found->second.size});
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(value::shape::list, mark, anchor);
  }

  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(value::shape::map, mark, anchor);
  }

  void OnSequenceEnd() override { close(); }

  void OnMapEnd() override {
    resolve_keys(*open_.back().made);
    close();
  }

 private:
  struct tree {
    value* made;
    YAML::anchor_t anchor;
    std::uint64_t size;  ///< The values in it, with aliases expanded.
  };

  void open(value::shape is, const YAML::Mark& mark, YAML::anchor_t anchor) {
    if (open_.size() == most_nesting) {
      errors_.stop(place_of(mark),
                   fmt::format("values are nested more than {} deep", most_nesting));
    }
    open_.push_back({&into_.add({is, place_of(mark)}), anchor, 1});
  }

  void close() {
    const tree done = open_.back();
    open_.pop_back();
    finish(done);
  }

  void finish(const tree& done) {
    if (done.anchor != YAML::NullAnchor) anchors_[done.anchor] = done;
    if (!open_.empty()) {
      open_.back().made->items.push_back(done.made);
      open_.back().size += done.size;
    } else if (into_.root_ == nullptr || into_.root_->is == value::shape::nothing) {
      into_.root_ = done.made;
    } else if (done.made->is != value::shape::nothing) {
      errors_.stop(done.made->at, "a second YAML document begins here; a file holds one model");
    }
  }

  /// Refuses repeated keys, and brings in what `<<` names. A map's own keys come first.
  void resolve_keys(value& map) {
    std::unordered_map<std::string_view, place> seen;
    std::vector<const value*> kept;
    std::vector<const value*> merged;
    for (std::size_t entry = 0; entry < map.entries(); ++entry) {
      const value& key = map.key(entry);
      if (key.is != value::shape::scalar) {
        errors_.add(key.at, "a key must be a word or a name");
      } else if (key.text == "<<") {
        const value& from = map[entry];
        const std::vector<const value*> sources =
            from.is == value::shape::list ? from.items : std::vector{&from};
        merged.insert(merged.end(), sources.begin(), sources.end());
      } else if (const auto [first, is_new] = seen.emplace(key.text, key.at); !is_new) {
        errors_.add(key.at, given_twice(key, first->second, errors_));
      } else {
        kept.insert(kept.end(), {&key, &map[entry]});
      }
    }
    for (const value* source : merged) {
      if (source->is != value::shape::map) errors_.add(source->at, "'<<' can merge only maps");
      merged_ += source->entries();
      if (const std::size_t most = most_merged_keys + errors_.source().text.size(); merged_ > most)
        errors_.stop(map.at, fmt::format("'<<' merges more than {} keys in all", most));
      for (std::size_t entry = 0; source->is == value::shape::map && entry < source->entries();
           ++entry) {
        const value& key = source->key(entry);
        if (seen.emplace(key.text, key.at).second)
          kept.insert(kept.end(), {&key, &(*source)[entry]});
      }
    }
    map.items = std::move(kept);
  }

  document& into_;
  diagnostics& errors_;
  std::vector<tree> open_;
  std::unordered_map<YAML::anchor_t, tree> anchors_;
  std::uint64_t aliased_ = 0;
  std::uint64_t merged_ = 0;
};

std::string given_twice(const value& key, place first, const diagnostics& errors) {
  return fmt::format("'{}' is given twice, on line {} and on line {}", excerpt(key.text),
                     errors.source().line_of(first), errors.source().line_of(key.at));
}

document::document(diagnostics& errors) {
  prescan(errors);
  std::istringstream stream(errors.source().text);
  try {
    YAML::Parser parser(stream);
    builder tree(*this, errors);
    // yaml-cpp finds empty documents without end after some stray marks.
    for (int documents = 0; documents < 8 && parser.HandleNextDocument(tree); ++documents) {
    }
  } catch (const YAML::Exception& error) {
    errors.stop(place_of(error.mark), explain(error, errors.source().text));
  }
  if (root_ == nullptr) root_ = &add({});
}

}  // namespace tryst::sim::detail
