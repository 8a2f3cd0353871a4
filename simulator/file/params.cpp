#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "file/sections.hpp"
#include "file/text_input.hpp"

namespace tryst::sim::detail {
namespace {

/// Parameters may use one another in any order, since some programs sort the keys that they write.
class parameter_set {
 public:
  explicit parameter_set(reading& file) : file_(file) {}

  void add(const value& name, const value& definition) {
    if (!is_identifier(name.text) || name.text == "i") {
      file_.errors.add(
          name.at, name.text == "i"
                       ? "'i' is the index of a node with 'count', so it cannot be a parameter"
                       : fmt::format("'{}' cannot name a parameter; use letters, digits and '_'",
                                     excerpt(name.text)));
    }
    pending_[name.text] = &definition;
  }

  void replace(const std::string& name, const value& definition) {
    if (pending_.contains(name)) {
      pending_[name] = &definition;
      return;
    }
    std::vector<std::string_view> known;
    for (const auto& each : pending_) known.emplace_back(each.first);
    file_.errors.add(definition.at,
                     fmt::format("the model has no parameter '{}'{}", excerpt(name),
                                 known.empty() ? ", nor any 'params'" : suggestion(name, known)));
  }

  std::map<std::string, double> define_all() {
    while (!pending_.empty()) {
      std::vector<std::string> path{pending_.begin()->first};
      while (!path.empty()) step(path);
    }
    return values_;
  }

 private:
  /// Defines the last of `path`, or extends the path by something that it needs first.
  void step(std::vector<std::string>& path) {
    const std::string name = path.back();
    const value& definition = *pending_.at(name);
    std::optional<double> number;
    const std::vector<std::string_view> used = variables_in(definition.text);
    const auto needed =
        std::find_if(used.begin(), used.end(), [&](auto each) { return pending_.contains(each); });
    if (needed == used.end() && file_.is_infinite(definition)) {
      number = HUGE_VAL;
      file_.infinite_params.push_back(name);
    } else if (needed == used.end()) {
      number = file_.number(definition, name);
    } else if (std::find(path.begin(), path.end(), *needed) == path.end()) {
      path.emplace_back(*needed);
      return;
    } else {
      file_.errors.add(definition.at, fmt::format("'{}' is defined in terms of itself", name));
    }
    if (number) {
      file_.evaluate.define(name, values_[name] = *number);
    } else {
      file_.broken_params.push_back(name);
    }
    pending_.erase(name);
    path.pop_back();
  }

  reading& file_;
  std::map<std::string, double> values_;
  std::map<std::string, const value*, std::less<>> pending_;
};

}  // namespace

std::map<std::string, double> read_params(reading& file, const value* section,
                                          const std::map<std::string, const value*>& overrides) {
  parameter_set all(file);
  if (section != nullptr &&
      file.expect(*section, value::shape::map, "params", "a map such as {n: 8}")) {
    for (std::size_t entry = 0; entry < section->entries(); ++entry) {
      if (std::string why = explain_stray_key(*section, entry); !why.empty()) {
        file.errors.add(section->key(entry).at, std::move(why));
      } else {
        all.add(section->key(entry), (*section)[entry]);
      }
    }
  }
  for (const auto& [name, definition] : overrides) all.replace(name, *definition);
  return all.define_all();
}

}  // namespace tryst::sim::detail
