#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "base/text.hpp"
#include "file/model_text.hpp"
#include "file/sections.hpp"
#include "file/text_input.hpp"
#include "model/model_data.hpp"

namespace tryst::sim {
namespace {

using namespace detail;

/// A section with nothing under it is as good as none.
const value* section(map_reader& keys, std::string_view name) {
  const value* found = keys.find(name);
  return found != nullptr && found->is != value::shape::nothing ? found : nullptr;
}

/// The file's `run` or `adhoc`, with the flags in the place of its keys.
const value& with_flags(reading& file, document& tree, source_text& source, std::string_view name,
                        const value* written, const std::map<std::string, std::string>& flags) {
  value& merged = tree.add({value::shape::map});
  if (written != nullptr &&
      file.expect(*written, value::shape::map, name, "a map of keys to values")) {
    for (std::size_t entry = 0; entry < written->entries(); ++entry) {
      if (flags.contains(lower_case(written->key(entry).text))) continue;
      merged.items.insert(merged.items.end(), {&written->key(entry), &(*written)[entry]});
    }
  }
  for (const auto& [key, text] : flags) {
    std::string flag = key;
    std::replace(flag.begin(), flag.end(), '_', '-');
    const place at = source.add_flag(fmt::format("--{} {}", flag, text));
    merged.items.push_back(&tree.add({value::shape::scalar, at, key}));
    merged.items.push_back(&tree.add({value::shape::scalar, at, std::string(trimmed(text))}));
  }
  return merged;
}

/// Keys that begin with `x-` or `.` hold anchors for the rest of the file, and `$schema` is for
/// editors.
void pass_over_asides(map_reader& keys, const value& root) {
  for (std::size_t entry = 0; entry < root.entries(); ++entry) {
    const std::string key = lower_case(root.key(entry).text);
    if (key.starts_with("x-") || key.starts_with('.') || key == "$schema") keys.find(key);
  }
}

auto locator(std::shared_ptr<const source_text> source, model_places places,
             const model_data& model) {
  std::vector<node_id> firsts;
  for (const group_entry& each : model.groups) firsts.push_back(each.first);
  return [source = std::move(source), places = std::move(places), firsts = std::move(firsts),
          nodes = model.nodes.size(), links = model.links.size()](const problem& found) {
    place at;
    if (found.node < nodes) {
      at = places.groups.at(static_cast<std::size_t>(
          std::upper_bound(firsts.begin(), firsts.end(), found.node) - firsts.begin() - 1));
    } else if (found.link < links) {
      at = std::prev(
               std::partition_point(places.links.begin(), places.links.end(),
                                    [&](const auto& each) { return each.first <= found.link; }))
               ->second;
    } else if (const auto option = places.options.find(found.option);
               option != places.options.end()) {
      at = option->second;
    }
    return source->point_at(at, found.message);
  };
}

}  // namespace

model_file parse(std::string_view text, const std::string& path, const load_options& options) {
  csv_store tables(options.read_file ? options.read_file : read_bytes);
  return parse_with(tables, text, path, options);
}

model_file detail::parse_with(csv_store& tables, std::string_view text, const std::string& path,
                              const load_options& options, const parting* part) {
  const auto source = std::make_shared<source_text>(path, decode(std::string(text), path));
  diagnostics errors(*source);
  document tree(errors);
  if (tree.root().is != value::shape::map) {
    errors.stop(tree.root().at,
                tree.root().is == value::shape::nothing
                    ? "the file is empty; 'tryst show tandem' prints a model to start from"
                    : "a model is a map with the keys 'nodes' and 'links'");
  }
  reading file(errors, tables);
  map_reader keys(file, tree.root(), "a model");
  const std::string stem = std::filesystem::path(path).stem().string();
  model_file made{model(keys.text("name").value_or(is_printable(stem) ? stem : excerpt(stem))), {}};
  file.data.unit = static_cast<time_unit>(keys.choice("unit", time_unit_words).value_or(0));
  const value* params = section(keys, "params");
  keys.require("nodes");
  const value* nodes = keys.find("nodes");
  const value* links = section(keys, "links");
  const value* run = section(keys, "run");
  const value* adhoc = section(keys, "adhoc");
  pass_over_asides(keys, tree.root());
  keys.finish([&] { require_name("name", made.model.name()); });

  std::map<std::string, const value*> overrides;
  for (const auto& [name, definition] : options.params) {
    const place at = source->add_flag(fmt::format("--set {}={}", name, definition));
    overrides[name] = &tree.add({value::shape::scalar, at, std::string(trimmed(definition))});
  }
  made.model.data().params = read_params(file, params, overrides);
  model_places places;
  node_names names;
  if (nodes != nullptr) {
    names = read_nodes(file, *nodes, options.kinds, made.model, places, part);
    if (links != nullptr && !names.empty()) read_links(file, *links, names, made.model, places);
  }
  made.options = read_run(file, with_flags(file, tree, *source, "run", run, options.run), places);
  made.adhoc = read_adhoc(file, with_flags(file, tree, *source, "adhoc", adhoc, options.adhoc),
                          names, places);

  errors.throw_if_any();
  made.model.data().warnings = std::move(file.data.warnings);
  made.model.data().locate = locator(source, std::move(places), made.model.data());
  return made;
}

model_text detail::find_model(const std::string& path) {
  if (path == "-") return {read_bytes(path), "stdin"};
  std::error_code unreadable;
  const std::filesystem::file_status found = std::filesystem::status(path, unreadable);
  if (!exists(found) || is_directory(found)) {
    std::vector<std::string_view> names;
    for (const topology& each : topologies()) {
      if (each.name == path) return {std::string(each.text), path + ".yaml"};
      names.push_back(each.name);
    }
    if (found.type() == std::filesystem::file_type::not_found &&
        path.find_first_of("/.") == path.npos) {
      throw model_error(fmt::format("there is no file or shipped topology '{}'{}", excerpt(path),
                                    suggestion(path, names)));
    }
  }
  return {read_bytes(path), path};
}

model_file load(const std::string& path, const load_options& options) {
  const model_text found = find_model(path);
  return parse(found.text, found.path, options);
}

}  // namespace tryst::sim
