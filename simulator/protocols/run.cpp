#include <fmt/core.h>

#include <chrono>
#include <numeric>

#include "model/analysis/warnings.hpp"
#include "model/validation.hpp"
#include "model/words.hpp"
#include "protocols/bottleneck.hpp"
#include "protocols/protocol.hpp"

namespace tryst::sim {
namespace {

using detail::model_data;

[[noreturn]] void refuse_option(const model_data& model, std::string key, std::string message) {
  detail::refuse(model, {{std::move(message), detail::none, detail::none, std::move(key)}});
}

const detail::protocol& find_protocol(const model_data& model, const std::string& name) {
  for (const detail::protocol& each : detail::all_protocols()) {
    if (each.name == name) return each;
  }
  refuse_option(
      model, "protocol",
      fmt::format("there is no protocol '{}'{}", name, detail::suggestion(name, protocols())));
}

std::optional<grain> choose_grain(const model_data& model, const detail::protocol& how,
                                  std::optional<grain> asked) {
  constexpr std::uint64_t few_links = 256;
  constexpr std::uint64_t few_nodes = 4096;
  constexpr std::uint64_t most_at_node_grain = 2'000'000;
  if (!how.has_node_grain && !how.has_processor_grain) return std::nullopt;
  // A link to a group needs a channel to each member.
  std::uint64_t channels = 0;
  for (const detail::link_entry& each : model.links) channels += each.targets;
  if (!asked) {
    const bool small = channels <= few_links && model.nodes.size() <= few_nodes;
    return how.has_node_grain && small ? grain::node : grain::processor;
  }
  if (asked == grain::node && !how.has_node_grain) {
    refuse_option(model, "grain",
                  fmt::format("the {} protocol runs at processor grain only", how.name));
  }
  if (asked == grain::node && std::max(channels, model.nodes.size()) > most_at_node_grain) {
    refuse_option(
        model, "grain",
        fmt::format("node grain would need {} processes and {} channels, and allows {} of each; "
                    "use processor grain",
                    model.nodes.size(), channels, most_at_node_grain));
  }
  return asked;
}

}  // namespace

std::vector<std::string_view> protocols() {
  std::vector<std::string_view> names;
  for (const detail::protocol& each : detail::all_protocols()) names.push_back(each.name);
  return names;
}

result run(const model& network, const run_options& options) {
  monitor unwatched;
  return run(network, options, unwatched);
}

result run(const model& network, const run_options& options, monitor& watcher) {
  const detail::protocol& how = find_protocol(network.data(), options.protocol);
  detail::network net(network.data(), options);
  net.options.grain = choose_grain(network.data(), how, options.grain);
  if (!net.options.grain) net.options.processors = 1;

  std::vector<std::string> warnings;
  detail::placement places;
  {
    const detail::traffic flows(net, detail::effort::quick);
    warnings = detail::find_warnings(net, flows);
    places = detail::place(net, flows);
  }
  if (watcher.on_warning) std::for_each(warnings.begin(), warnings.end(), watcher.on_warning);

  detail::simulation experiment(net, std::move(places), watcher);
  const auto began = std::chrono::steady_clock::now();
  detail::ending end = how.run(experiment);
  const std::chrono::duration<double> took = std::chrono::steady_clock::now() - began;

  result out = experiment.collect(std::move(end));
  out.wall_seconds = took.count();
  out.placement.limited_by = detail::find_bottleneck(out);
  if (out.status == status::finished && options.warmup > 0 && options.warmup >= out.end_time) {
    out.warnings.push_back(
        fmt::format("the run ended at {}, before the warm-up did", out.end_time));
  }
  if (watcher.on_warning)
    std::for_each(out.warnings.begin(), out.warnings.end(), watcher.on_warning);
  out.warnings.insert(out.warnings.begin(), warnings.begin(), warnings.end());
  return out;
}

}  // namespace tryst::sim
