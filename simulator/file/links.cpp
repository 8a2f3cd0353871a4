#include <fmt/core.h>

#include <algorithm>

#include "file/loops.hpp"
#include "file/sections.hpp"
#include "file/text_input.hpp"
#include "model/model_data.hpp"
#include "model/words.hpp"

namespace tryst::sim::detail {
namespace {

using shape = value::shape;

/// One name in a path: `name`, `name[index]` or `name[*]`.
struct stop {
  nodes group;
  std::string name;
  std::string index;  ///< Empty for the whole group.
  bool releases = false;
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

/// Whether an accent follows its letter as a character of its own, from U+0300 to U+036F.
bool has_loose_accent(std::string_view name) {
  const auto is_accent = [](unsigned char lead, unsigned char next) {
    return lead == 0xcc || (lead == 0xcd && next < 0xb0);
  };
  return std::adjacent_find(name.begin(), name.end(), is_accent) != name.end();
}

std::string no_such_node(const std::string& name, const node_names& names) {
  std::vector<std::string_view> known;
  for (const auto& each : names) known.emplace_back(each.first);
  std::sort(known.begin(), known.end());
  const bool accents =
      has_loose_accent(name) || std::any_of(known.begin(), known.end(), has_loose_accent);
  return fmt::format(
      "there is no node '{}'{}{}", excerpt(name), suggestion(name, known),
      accents ? " (an accent here is a separate character, so names that look alike may differ)"
              : "");
}

/// One entry of `links`, which may stand for many.
class link_reader {
 public:
  link_reader(reading& file, const value& entry, const node_names& names)
      : file_(file), keys_(file, entry, "a link"), loops_(file, keys_.find("for")), path_(&entry) {
    if (entry.is == shape::map) {
      keys_.require("path");
      path_ = keys_.find("path");
      for (const char* key : {"delay", "weight", "probability", "capacity", "if"}) keys_.find(key);
      if (!keys_.finish()) return;
    }
    if (file.expect(*path_, shape::scalar, entry.is == shape::map ? "path" : "links",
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

  place at() const noexcept { return path_ != nullptr ? path_->at : place{}; }

  void add_to(model& into) {
    if (stops_.empty()) return;
    const std::size_t errors_before = file_.errors.count();
    const value* const condition = keys_.find("if");
    loops_.run([&] {
      if (condition == nullptr || holds(*condition)) add_once(into);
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
      } else if (auto found =
                     read_stop(part.substr(0, part.size() - (releases ? port.size() : 0)), names)) {
        found->releases = releases;
        stops_.push_back(std::move(*found));
      }
    }
    if (stops_.size() != parts.size()) stops_.clear();
  }

  std::optional<stop> read_stop(std::string_view part, const node_names& names) {
    const std::size_t bracket = part.ends_with(']') ? part.find('[') : part.npos;
    const std::string name(trimmed(part.substr(0, bracket)));
    const auto fail = [&](std::string message) {
      file_.errors.add(place_within(part), std::move(message));
      return std::nullopt;
    };
    const auto found = names.find(name);
    if (found == names.end()) return fail(no_such_node(name, names));
    const auto& [members, indexed] = found->second;
    if (!members) return std::nullopt;
    if (indexed && bracket == part.npos) {
      return fail(fmt::format(
          "'{0}' has a 'count', so write {0}[i] for one member or {0}[*] for any", name));
    }
    if (!indexed && bracket != part.npos)
      return fail(fmt::format("'{}' has no 'count', so it takes no index", name));
    const std::string_view index =
        indexed ? trimmed(part.substr(bracket + 1, part.size() - bracket - 2)) : "*";
    if (index.empty()) return fail(fmt::format("'{}' needs an index between its brackets", name));
    return stop{*members, name, index == "*" ? "" : std::string(index)};
  }

  /// The place of a part of the path, if the path is written as it reads.
  place place_within(std::string_view part) const {
    const std::string_view text = file_.errors.source().text;
    const std::size_t start = text.substr(at().offset, path_->text.size() + 1).find(path_->text);
    if (start == text.npos) return at();
    return {at().offset + static_cast<std::uint32_t>(
                              start + static_cast<std::size_t>(part.data() - path_->text.data()))};
  }

  bool holds(const value& condition) {
    const std::string word = lower_case(condition.text);
    if (word == "true" || word == "false") return word == "true";
    return file_.number(condition, "if").value_or(0) != 0;
  }

  std::optional<nodes> resolve(const stop& each) {
    if (each.index.empty()) return each.group;
    const std::optional<std::int64_t> index = file_.whole(each.index, at(), "index");
    if (!index) return std::nullopt;
    if (static_cast<std::size_t>(*index) < each.group.size())
      return each.group[static_cast<std::size_t>(*index)];
    file_.errors.add(at(), fmt::format("there is no {0}[{1}]: the members are {0}[0] to {0}[{2}]",
                                       each.name, *index, each.group.size() - 1));
    return std::nullopt;
  }

  void add_once(model& into) {
    link_options options{
        keys_.number("delay").value_or(0), keys_.number("weight"), {}, read_capacity(keys_)};
    if (const value* share = keys_.find("probability")) {
      const bool is_rest = lower_case(share->text) == "rest";
      options.probability = is_rest ? rest : keys_.number("probability");
      if (!is_rest && options.probability.value_or(0) < 0) {
        return file_.errors.add(
            share->at,
            fmt::format("'probability' cannot be negative, but is {}", *options.probability));
      }
    }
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
  if (!file.expect(section, shape::list, "links", "a list of lines such as '- a -> b'")) return;
  // All are counted first, so that a model past the limit is refused before it takes any memory.
  std::uint64_t total = 0;
  for (const value* entry : section.items) {
    link_reader reader(file, *entry, names);
    total += reader.most_made();
    if (total > most_links) {
      file.errors.stop(
          reader.at(),
          fmt::format("a model can have at most {} links, counted before 'if'", most_links));
    }
  }
  for (const value* entry : section.items) {
    link_reader reader(file, *entry, names);
    places.links.emplace_back(into.data().links.size(), reader.at());
    reader.add_to(into);
  }
}

}  // namespace tryst::sim::detail
