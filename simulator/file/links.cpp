#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "file/loops.hpp"
#include "file/node_reference.hpp"
#include "file/text_input.hpp"
#include "model/keywords.hpp"
#include "model/model_data.hpp"

namespace tryst::sim::detail {
namespace {

/// One name in a path.
struct stop : node_reference {
  bool releases;
};

std::vector<std::string_view> split_at_arrows(std::string_view path) {
  constexpr std::string_view arrow_sign = "\xe2\x86\x92";
  std::vector<std::string_view> parts;
  for (;;) {
    const std::size_t at = std::min(path.find("->"), path.find(arrow_sign));
    parts.push_back(trimmed(path.substr(0, at)));
    if (at == path.npos) return parts;
    path.remove_prefix(at + (path[at] == '-' ? 2 : arrow_sign.size()));
  }
}

/// One entry of `links`, which may stand for many.
class link_reader {
 public:
  link_reader(reading& file, const value& entry, const node_names& names)
      : file_(file), keys_(file, entry, "a link"), loops_(file, keys_.find("for")), path_(&entry) {
    if (entry.is == value::shape::map) {
      keys_.require("path");
      path_ = keys_.find("path");
      for (const char* key :
           {"delay", "weight", "probability", "capacity", "if", "class", "becomes", "takes"})
        keys_.find(key);
      if (!keys_.finish()) return;
    }
    if (file.expect(*path_, value::shape::scalar, entry.is == value::shape::map ? "path" : "links",
                    "a path such as 'a -> b'")) {
      read_path(names);
    }
  }

  /// The links that it makes before `if` has filtered them, or some number above the limit.
  std::uint64_t most_made() {
    std::uint64_t each_turn = 0;
    for (std::size_t hop = 0; hop + 1 < stops_.size(); ++hop) {
      each_turn += stops_[hop].index.empty() ? stops_[hop].group.size() : 1;
    }
    return each_turn == 0 ? 0
                          : std::min(each_turn, most_links + 1) *
                                std::min(loops_.turns(most_links), most_links + 1);
  }

  bool has_condition() { return keys_.find("if") != nullptr; }
  place at() const noexcept { return path_ != nullptr ? path_->at : place{}; }

  void add_to(model& into) {
    if (stops_.empty()) return;
    const std::size_t errors_before = file_.errors.count();
    const value* const condition = keys_.find("if");
    const bool varies = has_options_that_vary();
    std::optional<link_options> options;
    loops_.run([&] {
      if (condition != nullptr && !file_.holds(*condition))
        return file_.errors.count() == errors_before;
      if (varies || !options) options = read_options();
      if (options) add_once(into, *options);
      return file_.errors.count() == errors_before;
    });
  }

 private:
  void read_path(const node_names& names) {
    const std::vector<std::string_view> parts = split_at_arrows(path_->text);
    if (parts.size() < 2 || std::find(parts.begin(), parts.end(), "") != parts.end()) {
      file_.errors.add(
          at(), fmt::format("'{}' is not a path such as 'a -> b -> c'", excerpt(path_->text)));
      return;
    }
    for (const std::string_view part : parts) {
      constexpr std::string_view port = ".release";
      const bool releases = lower_case(part).ends_with(port) && !names.contains(std::string(part));
      if (releases && part.data() != parts.back().data()) {
        file_.errors.add(
            place_within(part),
            fmt::format("a job ends at '{}', so the path must end there too", excerpt(part)));
      } else if (auto found = node_reference::read(
                     file_, part.substr(0, part.size() - (releases ? port.size() : 0)),
                     place_within(part), names)) {
        stops_.push_back({std::move(*found), releases});
      }
    }
    if (stops_.size() != parts.size()) stops_.clear();
  }

  /// The place of a part of the path, if the path is written as it reads.
  place place_within(std::string_view part) const {
    const std::string_view text = file_.errors.source().text;
    const std::size_t start = text.substr(at().offset, path_->text.size() + 1).find(path_->text);
    if (start == text.npos) return at();
    return {at().offset + static_cast<std::uint32_t>(
                              start + static_cast<std::size_t>(part.data() - path_->text.data()))};
  }

  std::optional<nodes> resolve(const stop& each) {
    if (each.index.empty()) return each.group;
    const std::optional<std::size_t> index = each.member(file_, each.index, at());
    return index ? std::optional(each.group[*index]) : std::nullopt;
  }

  bool has_options_that_vary() {
    const std::array keys{"delay", "weight", "probability", "capacity"};
    return std::any_of(keys.begin(), keys.end(), [&](const char* key) {
      const value* const given = keys_.find(key);
      return given != nullptr && loops_.are_used_in(given->text);
    });
  }

  std::optional<link_options> read_options() {
    link_options options{
        keys_.number("delay").value_or(0), keys_.number("weight"), {}, read_capacity(keys_)};
    if (!read_terms(options)) return std::nullopt;
    if (const value* share = keys_.find("probability")) {
      const bool is_rest = lower_case(share->text) == "rest";
      options.probability = is_rest ? rest : keys_.number("probability");
      if (!is_rest && options.probability.value_or(0) < 0) {
        file_.errors.add(share->at, fmt::format("'probability' cannot be negative, but is {}",
                                                *options.probability));
        return std::nullopt;
      }
    }
    return options;
  }

  /// Which jobs take the link, and what they become. Returns false after an error.
  bool read_terms(link_options& options) {
    const std::size_t errors_before = file_.errors.count();
    if (const value* only = keys_.find("class")) {
      options.classes = only->is == value::shape::list
                            ? keys_.texts("class")
                            : std::vector{keys_.text("class").value_or("")};
      if (options.classes.empty())
        file_.errors.add(only->at,
                         "'class' needs at least one class; leave it out to open the link to all");
    }
    if (const std::optional<std::string> name = keys_.text("becomes")) {
      options.becomes = *name;
      if (name->empty()) file_.errors.add(keys_.place_of("becomes"), "a name cannot be empty");
    }
    options.takes = static_cast<outcome>(keys_.choice("takes", outcome_words).value_or(0));
    return file_.errors.count() == errors_before;
  }

  void add_once(model& into, link_options options) {
    std::optional<nodes> from;
    for (const stop& each : stops_) {
      const std::optional<nodes> to = resolve(each);
      if (!to) return;
      options.release = each.releases;
      try {
        if (from) into.link(*from, *to, options);
      } catch (const setting_error& error) {
        return file_.errors.add(keys_.place_of(error.key()), error.what());
      }
      from = to;
    }
  }

  reading& file_;
  map_reader keys_;
  loop_nest loops_;
  const value* path_;
  std::vector<stop> stops_;
};

}  // namespace

void read_links(reading& file, const value& section, const node_names& names, model& into,
                model_places& places) {
  if (!file.expect(section, value::shape::list, "links", "a list of lines such as '- a -> b'"))
    return;
  // All are counted first, so that a model past the limit is refused before it takes any memory.
  std::uint64_t total = 0;
  std::uint64_t sure = 0;
  for (const value* entry : section.items) {
    link_reader reader(file, *entry, names);
    const std::uint64_t most = reader.most_made();
    total += most;
    sure += reader.has_condition() ? 0 : most;
    if (total > most_links) {
      file.errors.stop(
          reader.at(),
          fmt::format("a model can have at most {} links, counted before 'if'", most_links));
    }
  }
  // Growing would copy them several times. But an entry may yet turn out to be wrong.
  if (into.data().part) sure = sure / into.data().part->ranks().size * 17 / 16;
  into.data().links.reserve(std::min<std::uint64_t>(sure, 1U << 22U));
  for (const value* entry : section.items) {
    link_reader reader(file, *entry, names);
    places.links.emplace_back(into.data().links.size(), reader.at());
    reader.add_to(into);
  }
}

}  // namespace tryst::sim::detail
