#include "cli/request.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "cli/flags.hpp"
#include "file/file_claims.hpp"
#include "file/text_input.hpp"

namespace tryst::sim::detail {
namespace {

void refuse_list(const std::string& flag, const std::string& value) {
  const bool is_list = value.find(',') != value.npos || value.find("..") != value.npos;
  if (!is_list || value.find('(') != value.npos) return;
  throw model_error(fmt::format(
      "{0} {1}: only 'tryst sweep' takes a list; give one value, with a point for decimals, to {0}",
      flag, excerpt(value)));
}

}  // namespace

request::request(cluster& ranks, kind_registry known)
    : world(&ranks),
      kinds(std::move(known)),
      tables(std::make_unique<csv_store>([&ranks](const std::string& path) {
        return from_first(ranks, [&] { return read_bytes(path); });
      })) {}

load_options request::loading() const {
  load_options options{
      .run = {run_flags.begin(), run_flags.end()}, .adhoc = adhoc_flags, .kinds = kinds};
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

model_file request::parse(const model_text& found, const load_options& options,
                          const parting* part) const {
  model_file file = parse_with(*tables, found.text, found.path, options, part);
  if (!estimates.empty()) file.options.estimate = estimates;
  return file;
}

void request::refuse_lists() const {
  for (const std::string& each : sets) refuse_list("--set", each);
  for (const auto& [key, value] : run_flags) refuse_list(flag_for(key), value);
}

model_file request::read() const {
  refuse_lists();
  return parse(source(), loading());
}

model_text request::source() const {
  auto [text, path] = from_first(*world, [&] {
    model_text found = find_model(models.at(0));
    return std::pair(std::move(found.text), std::move(found.path));
  });
  return {std::move(text), std::move(path)};
}

void request::on_first_rank(const std::function<void()>& open) const {
  together(*world, [&] {
    if (world->rank == 0) open();
  });
}

void request::claim_files(bool output_is_work) const {
  on_first_rank([&] {
    file_claims claims;
    for (const std::string& each : models) {
      claims.read(each, each == "-" ? "the model, which is standard input"
                                    : fmt::format("the model, '{}'", each));
    }
    if (feed) claims.read(*feed, "the feed");
    for (const std::string& each : tables->paths())
      claims.read(each, fmt::format("'{}', which the model reads", each));
    // With a model and --output, nothing is printed.
    if (!output || models.empty()) claims.print(STDOUT_FILENO, "standard output");
    claims.print(STDERR_FILENO, "standard error");
    const auto claim = [&](const char* flag, const std::optional<std::string>& path,
                           bool starts_afresh = false) {
      if (!path) return;
      if (path == "-")
        throw model_error("an output needs a file's name; for standard output, give /dev/stdout");
      const std::string role = fmt::format("{} {}", flag, *path);
      const destination to(*path);
      starts_afresh ? claims.start_afresh(to, role) : claims.write(to, role);
    };
    claim("--trace", trace);
    claim("--records", records, checkpoint && !resume);
    claim("--csv", csv);
    claim("--html", html);
    claim("--perfetto", perfetto);
    claim("--plot", plot);
    claim("--output", output, output_is_work && !resume);
    claim("--checkpoint", checkpoint, !resume);
  });
}

}  // namespace tryst::sim::detail
