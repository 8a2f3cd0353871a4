#include <fmt/format.h>

#include "file/loops.hpp"
#include "file/node_reference.hpp"
#include "file/text_input.hpp"
#include "model/keywords.hpp"

namespace tryst::sim::detail {
namespace {

constexpr std::uint64_t most_listed = 1'000'000;

class region_reader {
 public:
  region_reader(reading& file, const node_names& names) : file_(file), names_(names) {}

  /// A name, a list of names, or a map with `nodes`.
  region read(const value& entry) {
    map_reader keys(file_, entry, "a region");
    if (entry.is == value::shape::map) keys.require("nodes");
    const value* listed = entry.is == value::shape::map ? keys.find("nodes") : &entry;
    loop_nest loops(file_, keys.find("for"));
    const value* condition = keys.find("if");
    region made{{}, keys.small_count("copies"), keys.small_count("halo")};
    if (!keys.finish()) return made;
    spend(std::min(loops.turns(most_listed), most_listed + 1), entry.at);
    loops.run([&] {
      if (condition != nullptr && !file_.holds(*condition)) return keys.is_clean();
      for (const value* each : listed->is == value::shape::list
                                   ? std::span<const value* const>(listed->items)
                                   : std::span(&listed, 1))
        add(*each, made.nodes);
      return keys.is_clean();
    });
    return made;
  }

 private:
  /// Beside the forms of a link's path, it takes `name[first..last]`.
  void add(const value& text, std::vector<std::string>& into) {
    if (!file_.expect(text, value::shape::scalar, "nodes", "a name such as queue or node[0..3]"))
      return;
    const std::optional<node_reference> found =
        node_reference::read(file_, trimmed(text.text), text.at, names_);
    if (!found) return;
    spend(1, text.at);
    if (!names_.at(found->name).indexed) return into.push_back(found->name);
    const std::size_t dots = found->index.find("..");
    const bool is_all = found->index.empty();
    const auto first = is_all ? 0 : found->member(file_, found->index.substr(0, dots), text.at);
    const auto last = is_all ? found->group.size() - 1
                      : dots == std::string::npos
                          ? first
                          : found->member(file_, found->index.substr(dots + 2), text.at);
    if (!first || !last) return;
    if (*last < *first)
      return file_.errors.add(text.at, fmt::format("'{}' runs backwards", excerpt(text.text)));
    spend(*last - *first, text.at);
    for (std::size_t index = *first; index <= *last; ++index)
      into.push_back(fmt::format("{}[{}]", found->name, index));
  }

  void spend(std::uint64_t count, place at) {
    if ((spent_ += count) > most_listed)
      file_.errors.stop(at, fmt::format("regions can list at most {} nodes", most_listed));
  }

  reading& file_;
  const node_names& names_;
  std::uint64_t spent_ = 0;
};

}  // namespace

adhoc_options read_adhoc(reading& file, const value& section, const node_names& names,
                         model_places& places) {
  map_reader keys(file, section, "'adhoc'");
  adhoc_options method;
  if (const value* regions = keys.find("regions");
      regions != nullptr && regions->is == value::shape::list) {
    region_reader reader(file, names);
    for (const value* each : regions->items) method.regions.push_back(reader.read(*each));
  } else {
    method.region_count = keys.small_count("regions");
  }
  method.copies = keys.small_count("copies").value_or(method.copies);
  method.halo = keys.small_count("halo");
  method.variant = static_cast<adhoc_variant>(keys.choice("variant", variant_words).value_or(0));
  method.period = keys.number("period");
  method.window = keys.number("window");
  method.lead = keys.small_count("lead");
  method.max_rollbacks = keys.small_count("max_rollbacks").value_or(method.max_rollbacks);
  method.replications = keys.small_count("replications").value_or(method.replications);
  method.confidence = keys.number("confidence").value_or(method.confidence);
  method.processors = keys.small_count("processors");
  keys.finish();
  places.note_options(section);
  return method;
}

}  // namespace tryst::sim::detail
