#include <fmt/format.h>

#include "base/blame.hpp"
#include "base/text.hpp"
#include "file/sections.hpp"
#include "file/text_input.hpp"
#include "model/keywords.hpp"
#include "model/model_data.hpp"
#include "random/fingerprint.hpp"

namespace tryst::sim::detail {
namespace {

struct node_settings {
  kind what;
  node_options options;
};

std::uint64_t hash_of(const value& written) {
  std::uint64_t hash = hash_text(written.text);
  for (const value* each : written.items) hash = fingerprint(hash, hash_of(*each));
  return hash;
}

class node_reader {
 public:
  node_reader(reading& file, const kind_registry& kinds, model& into)
      : file_(file), kinds_(kinds), into_(into) {
    for (const auto& each : kinds.readers()) kind_names_.emplace_back(each.first);
  }

  /// Empty for a single node, and after an error.
  std::optional<std::uint64_t> count_of(const value& definition) {
    map_reader keys(file_, definition, {});
    const std::optional<std::uint64_t> count = keys.count("count");
    total_ += std::min<std::uint64_t>(count.value_or(1), most_nodes + 1);
    if (total_ > most_nodes) {
      file_.errors.stop(keys.place_of("count"),
                        fmt::format("a model can have at most {} nodes", most_nodes));
    }
    if (count == 0) file_.errors.add(keys.place_of("count"), "'count' must be at least 1");
    return count;
  }

  std::optional<nodes> read(const value& name, const value& definition,
                            std::optional<std::uint64_t> count) {
    if (!file_.expect(definition, value::shape::map, name.text, "a map such as {kind: sink}"))
      return std::nullopt;
    std::optional<evaluator::index> index;
    if (map_reader(file_, definition, {}).find("count") != nullptr)
      index.emplace(file_.evaluate, "i");
    const std::optional<node_settings> first = read_one(name, definition);
    if (!first || (index && count.value_or(0) == 0)) return std::nullopt;
    std::optional<nodes> added;
    try {
      added = count ? into_.add(name.text, *count, first->what, first->options)
                    : into_.add(name.text, first->what, first->options);
    } catch (const setting_error& error) {
      file_.errors.add(name.at, error.what());
      return std::nullopt;
    }
    if (std::uint64_t& keys = into_.data().custom_keys; first->what.base().facts().opaque)
      keys = fingerprint(keys, hash_of(definition));
    // Members share one kind, unless their keys use the index.
    for (std::size_t member = 1; member < added->size() && index->was_used(); ++member) {
      index->set(static_cast<std::int64_t>(member));
      const std::optional<node_settings> own = read_one(name, definition);
      if (!own) break;
      into_.set((*added)[member], own->what, own->options);
    }
    return added;
  }

 private:
  std::optional<node_settings> read_one(const value& name, const value& definition) {
    map_reader keys(file_, definition, "a node");
    if (keys.find("kind") == nullptr) {
      file_.errors.add(definition.at, "a node needs a 'kind'" + suggestion("", kind_names_));
    }
    const std::optional<std::size_t> which = keys.choice("kind", kind_names_);
    if (!which) return std::nullopt;
    const std::string_view word = kind_names_[*which];
    keys.rename((std::string_view("aeiou").find(word[0]) != word.npos ? "an " : "a ") +
                std::string(word));
    keys.find("count");
    node_options options{static_cast<routing>(keys.choice("route", routing_words).value_or(0))};
    if (const auto pin = keys.count("processor")) options.processor = *pin % none;
    std::optional<node_settings> made;
    const bool clean = keys.finish([&] {
      try {
        made = {kinds_.readers().find(word)->second(keys), options};
      } catch (const model_error&) {
        throw;
      } catch (...) {
        rethrow_blaming(fmt::format("reading the keys of '{}' failed", name.text));
      }
    });
    return clean ? made : std::nullopt;
  }

  reading& file_;
  const kind_registry& kinds_;
  model& into_;
  std::vector<std::string_view> kind_names_;
  std::uint64_t total_ = 0;
};

/// Empty if the model is to be whole.
std::optional<node_division> divide_nodes(std::span<const std::optional<std::uint64_t>> counts,
                                          const parting& how) {
  std::vector<std::uint32_t> stripes;
  std::size_t nodes = 0;
  bool was_small = false;
  for (const std::optional<std::uint64_t>& each : counts) {
    const auto count = static_cast<std::uint32_t>(std::max<std::uint64_t>(each.value_or(1), 1));
    // Groups that are too small to slice are taken together.
    const bool is_small = count < how.ranks.size;
    if (stripes.empty() || (how.by_group && !(is_small && was_small))) stripes.push_back(0);
    was_small = is_small;
    stripes.back() += count;
    nodes += count;
  }
  // A file that names its nodes one by one is larger than its model, and has no order to go by.
  if (nodes < how.least_nodes || counts.size() > 64 + nodes / 16) return std::nullopt;
  return node_division(stripes, how.ranks.size);
}

}  // namespace

node_names read_nodes(reading& file, const value& section, const kind_registry& kinds, model& into,
                      model_places& places, const parting* part) {
  node_names names;
  if (!file.expect(section, value::shape::map, "nodes", "a map from names to nodes")) return names;
  node_reader reader(file, kinds, into);
  // All are counted first, so that a model past the limit is refused before it takes any memory.
  std::vector<std::optional<std::uint64_t>> counts;
  for (std::size_t entry = 0; entry < section.entries(); ++entry)
    counts.push_back(reader.count_of(section[entry]));
  model_data& data = into.data();
  if (auto division = part != nullptr ? divide_nodes(counts, *part) : std::nullopt)
    data.part.emplace(part->ranks, std::move(*division));
  for (std::size_t entry = 0; entry < section.entries(); ++entry) {
    const value& name = section.key(entry);
    const std::optional<nodes> members = reader.read(name, section[entry], counts[entry]);
    names[name.text] = {members, counts[entry].has_value()};
    if (members) places.groups.push_back(name.at);
  }
  if (data.part) data.part->end_nodes(data);
  return names;
}

}  // namespace tryst::sim::detail
