#include <fmt/format.h>

#include <algorithm>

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

void add_failure(reading& file, std::string_view text, place at,
                 std::vector<planned_failure>& into) {
  const std::size_t mark = text.find('@');
  if (mark == std::string_view::npos) {
    return file.errors.add(
        at, fmt::format("'fail' takes REGION@TIME, such as 2@3600, and not '{}'", excerpt(text)));
  }
  const auto region = file.whole(std::string(trimmed(text.substr(0, mark))), at, "fail");
  const auto time = file.any_number(std::string(trimmed(text.substr(mark + 1))), at, "fail");
  if (region && time)
    into.push_back(
        {static_cast<std::uint32_t>(std::clamp<std::int64_t>(*region, 0, UINT32_MAX)), *time});
}

/// A list, or one text with commas, as a flag gives it.
std::vector<planned_failure> read_failures(reading& file, const value& listed) {
  std::vector<planned_failure> all;
  if (listed.is == value::shape::list) {
    for (const value* each : listed.items) {
      if (file.expect(*each, value::shape::scalar, "fail", "REGION@TIME"))
        add_failure(file, each->text, each->at, all);
    }
  } else if (file.expect(listed, value::shape::scalar, "fail", "a list of REGION@TIME")) {
    const std::string_view text = listed.text;
    for (std::size_t start = 0, end = 0; start <= text.size(); start = end + 1) {
      end = std::min(text.find(',', start), text.size());
      add_failure(file, text.substr(start, end - start), listed.at, all);
    }
  }
  return all;
}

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
  if (const value* listed = keys.find("fail")) method.fail = read_failures(file, *listed);
  keys.finish();
  places.note_options(section);
  return method;
}

}  // namespace tryst::sim::detail
