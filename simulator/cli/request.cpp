#include "cli/request.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "file/text_input.hpp"

namespace tryst::sim::detail {

load_options request::loading() const {
  load_options options{
      .run = {run_flags.begin(), run_flags.end()}, .adhoc = adhoc_flags, .kinds = kinds};
  options.read_file = [this](const std::string& path) {
    if (!files->contains(path))
      files->emplace(path, from_first(*world, [&] { return read_bytes(path); }));
    return files->at(path);
  };
  for (const std::string& each : sets) {
    const std::size_t equals = each.find('=');
    if (equals == each.npos)
      throw model_error(fmt::format("--set {}: write it as NAME=VALUE", excerpt(each)));
    const std::string name(trimmed(each.substr(0, equals)));
    if (!options.params.emplace(name, each.substr(equals + 1)).second) {
      throw model_error(fmt::format("--set {}: '{}' is set twice", excerpt(each), excerpt(name)));
    }
  }
  return options;
}

model_file request::with_estimates(model_file file) const {
  if (!estimates.empty()) file.options.estimate = estimates;
  return file;
}

model_file request::read() const {
  for (const std::string& each : sets) {
    if (each.find('(') == each.npos &&
        (each.find(',') != each.npos || each.find("..") != each.npos)) {
      throw model_error(
          fmt::format("--set {}: only 'tryst sweep' takes a list; give one value, with a point for "
                      "decimals, to each --set",
                      excerpt(each)));
    }
  }
  const model_text found = source();
  return with_estimates(parse(found.text, found.path, loading()));
}

model_text request::source() const {
  auto [text, path] = from_first(*world, [&] {
    model_text found = find_model(model);
    return std::pair(std::move(found.text), std::move(found.path));
  });
  return {std::move(text), std::move(path)};
}

void request::on_first_rank(const std::function<void()>& open) const {
  together(*world, [&] {
    if (world->rank == 0) open();
  });
}

const std::string& request::as_output(const std::string& path) const {
  if (path == "-")
    throw model_error("an output needs a file's name; for standard output, give /dev/stdout");
  const auto is_this = [&](const std::optional<std::string>& other) { return other == path; };
  if (const std::array all{trace, csv, html, perfetto, output, plot, checkpoint};
      std::count_if(all.begin(), all.end(), is_this) > 1) {
    throw model_error(fmt::format("'{}' is given for two different outputs", path));
  }
  std::error_code missing;
  if (std::filesystem::equivalent(model, path, missing)) {
    throw model_error(fmt::format("'{}' is the model, and would be overwritten", path));
  }
  return path;
}

}  // namespace tryst::sim::detail
