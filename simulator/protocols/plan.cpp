#include "protocols/plan.hpp"

#include <fmt/format.h>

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

std::uint32_t choose_ranks(const model_data& model, const run_options& options,
                           std::uint32_t all_ranks) {
  const std::uint32_t ranks =
      options.ranks.value_or(options.replications || options.precision ? 1 : all_ranks);
  if (ranks == 0 || ranks > all_ranks) {
    refuse_option(model, "ranks",
                  all_ranks == 1 ? "there is only one rank; for more, start tryst-mpi with mpirun"
                                 : fmt::format("'ranks' must be from 1 to {}", all_ranks));
  }
  if (!options.grain) return 1;
  if (ranks > most_processors / options.processors) {
    refuse_option(model, "processors",
                  fmt::format("a run can have {} processors over all its ranks", most_processors));
  }
  if (ranks > 1 && options.schedule)
    refuse_option(model, "schedule", "a 'schedule' needs the run to be on one rank");
  return ranks;
}

}  // namespace

plan::plan(const model_data& model, const run_options& options, std::uint32_t all_ranks)
    : how(find_protocol(model, options.protocol)), net(model, options) {
  net.options.grain = choose_grain(model, how, options.grain);
  if (how.obstacles != nullptr) {
    if (const std::vector<problem> found = how.obstacles(net); !found.empty()) refuse(model, found);
  }
  if (!net.options.grain && !how.is_time_parallel) net.options.processors = 1;
  net.options.ranks = choose_ranks(model, net.options, all_ranks);
  const traffic flows(net, effort::quick);
  warnings = find_warnings(net, flows);
  if (net.options.grain) places = place(net, flows);
  for (node_id id = net.size(); id-- > 0;) {
    if (is_overloaded(net, flows, id)) overloaded = id;
  }
}

}  // namespace tryst::sim::detail
