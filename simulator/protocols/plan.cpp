#include "protocols/plan.hpp"

#include <fmt/core.h>

#include "model/analysis/warnings.hpp"
#include "model/validation.hpp"
#include "model/words.hpp"
#include "protocols/protocol.hpp"

namespace tryst::sim::detail {
namespace {

const protocol& find_protocol(const model_data& model, const std::string& name) {
  for (const protocol& each : all_protocols()) {
    if (each.name == name) return each;
  }
  refuse_option(model, "protocol",
                fmt::format("there is no protocol '{}'{}", name, suggestion(name, protocols())));
}

std::optional<grain> choose_grain(const model_data& model, const protocol& how,
                                  std::optional<grain> asked) {
  constexpr std::uint64_t few_links = 256;
  constexpr std::uint64_t few_nodes = 4096;
  constexpr std::uint64_t most_at_node_grain = 2'000'000;
  if (!how.has_node_grain && !how.has_processor_grain) return std::nullopt;
  // A link to a group needs a channel to each member.
  std::uint64_t channels = 0;
  for (const link_entry& each : model.links) channels += each.targets;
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

plan::plan(const model_data& model, const run_options& options)
    : how(find_protocol(model, options.protocol)), net(model, options) {
  net.options.grain = choose_grain(model, how, options.grain);
  if (!net.options.grain) net.options.processors = 1;
  const traffic flows(net, effort::quick);
  warnings = find_warnings(net, flows);
  places = place(net, flows);
  for (node_id id = net.size(); id-- > 0;) {
    if (is_overloaded(net, flows, id)) overloaded = id;
  }
}

}  // namespace tryst::sim::detail
