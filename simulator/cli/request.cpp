#include "cli/request.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "file/text_input.hpp"

namespace tryst::sim::detail {

load_options request::loading() const {
  load_options options{.run = {run_flags.begin(), run_flags.end()}, .kinds = kinds};
  for (const std::string& each : sets) {
    const std::size_t equals = each.find('=');
    if (equals == each.npos)
      throw model_error(fmt::format("--set {}: write it as NAME=VALUE", excerpt(each)));
    const std::string name(trimmed(std::string_view(each).substr(0, equals)));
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

const std::string& request::as_output(const std::string& path) const {
  std::error_code missing;
  if (std::filesystem::equivalent(model, path, missing)) {
    throw model_error(fmt::format("'{}' is the model, and would be overwritten", path));
  }
  return path;
}

}  // namespace tryst::sim::detail
