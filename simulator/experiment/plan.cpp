#include "experiment/plan.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "experiment/automatic/candidates.hpp"
#include "experiment/visit_stream.hpp"
#include "model/analysis/warnings.hpp"
#include "model/validation.hpp"
#include "protocols/registry.hpp"

namespace tryst::sim::detail {
namespace {

std::optional<grain> choose_grain(const model_data& model, const protocol_entry& how,
                                  std::optional<grain> asked) {
  constexpr std::uint64_t few_links = 256;
  constexpr std::uint64_t few_nodes = 4096;
  constexpr std::uint64_t most_at_node_grain = 2'000'000;
  if (!how.has_node_grain && !how.has_processor_grain) return std::nullopt;
  // A link to a group needs a channel to each member.
  std::uint64_t channels = 0;
  for (const link_entry& each : model.links) channels += each.targets;
  if (!asked) {
    const bool small = !model.part && channels <= few_links && model.nodes.size() <= few_nodes;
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
  return ranks;
}

/// All but the placement.
strategy as_asked(const network& net, std::uint32_t all_ranks) {
  const model_data& model = net.model;
  strategy way{find_protocol(net.options.protocol), net.options};
  run_options& options = way.options;
  if (way.how == nullptr) {
    refuse_option(model, "protocol",
                  fmt::format("there is no protocol '{}'{}", options.protocol,
                              suggestion(options.protocol, protocol_choices())));
  }
  options.grain = choose_grain(model, *way.how, options.grain);
  if (way.how->obstacles != nullptr) {
    if (const std::vector<problem> found = way.how->obstacles(net); !found.empty())
      refuse(model, found);
  }
  options.ranks = choose_ranks(model, options, all_ranks);
  if (!options.grain && !way.how->is_time_parallel) options.ranks = options.processors = 1;
  if (*options.ranks > most_processors_in_all / options.processors) {
    refuse_option(
        model, "processors",
        fmt::format("a run can have {} processors over all its ranks", most_processors_in_all));
  }
  if (options.grain && options.ranks > 1U && options.schedule)
    refuse_option(model, "schedule",
                  "a 'schedule' needs the run to be on one rank; give --ranks 1");
  return way;
}

/// Only one run, with a logical process for each processor of every rank, can be of a model in
/// parts. Every rank has the same options, and so all throw or none does.
void require_run_of_parts(const run_options& options, std::uint32_t all_ranks) {
  const protocol_entry* const how = find_protocol(options.protocol);
  if (options.replications || options.precision)
    throw needs_whole_model("it has replications, whose results are pooled node by node");
  if (!options.estimate.empty()) throw needs_whole_model("it names figures to 'estimate'");
  if (options.ranks.value_or(all_ranks) != all_ranks)
    throw needs_whole_model("the run does not use every rank");
  if (options.grain == grain::node) throw needs_whole_model("it runs at node grain");
  if (how != nullptr && !(how->has_processor_grain && how->is_built_in))
    throw needs_whole_model(fmt::format("the {} protocol needs that", how->name));
}

const model_data& fit_for(const model_data& model, const run_options& options,
                          std::uint32_t all_ranks) {
  if (model.part) require_run_of_parts(options, all_ranks);
  return model;
}

}  // namespace

std::string leaves_ranks_idle(std::string_view protocol, std::uint32_t ranks) {
  return fmt::format(
      "the {} protocol runs on one rank, and not on {}; --protocol null-message, window or "
      "time-warp would use them all",
      protocol, ranks);
}

bool can_record(const run_options& options, const monitor& watcher) {
  if (options.replications || options.precision || watcher.checkpoint || wants_visits(watcher))
    return false;
  const std::uint32_t ranks =
      options.ranks.value_or(watcher.world != nullptr ? watcher.world->size : 1);
  const protocol_entry* const how = find_protocol(options.protocol);
  return how == nullptr || !(how->is_time_parallel || (how->has_processor_grain && ranks > 1));
}

plan::plan(const model_data& model, const run_options& options, std::uint32_t all_ranks,
           cluster& agreeing)
    : net(fit_for(model, options, all_ranks), options) {
  if (options.protocol == auto_protocol) {
    automatic.emplace(options).ranks = choose_ranks(model, options, all_ranks);
    if (automatic->ranks > 1U) automatic->processors = least(agreeing, useful_processors(options));
  } else {
    first = as_asked(net, all_ranks);
  }
  if (model.part) {
    if (automatic) first = guess_for_parts(*automatic, all_ranks);
    first.places = place_parts(net, first.options.processors);
    warnings = find_warnings(net, nullptr);
  } else {
    place_by_traffic();
  }
  net.options = first.options;

  if (!automatic && options.ranks > net.options.ranks)
    warnings.push_back(leaves_ranks_idle(options.protocol, *options.ranks));
  if (options.detection != detection::runtime && options.protocol != "deadlock-recovery") {
    warnings.push_back(fmt::format(
        "'detection' does nothing under the {} protocol; add --protocol deadlock-recovery",
        options.protocol));
  }
}

void plan::place_by_traffic() {
  const traffic flows(net, effort::quick);
  if (automatic) {
    first = first_guess(net, flows, *automatic);
    has_race = first.options.ranks == 1U && may_have_rivals(net, *automatic);
    expected_rate = expected_event_rate(net, flows);
  } else if (first.options.grain) {
    first.places = place(net, flows, first.options.processors, *first.options.ranks);
  }
  warnings = find_warnings(net, &flows);
  for (node_id id = net.size(); id-- > 0;) {
    if (is_overloaded(net, flows, id)) overloaded = id;
  }
}

void plan::fit_ranks_to(const monitor& watcher) {
  const char* const wish = watcher.on_message      ? "a trace"
                           : wants_visits(watcher) ? "records"
                           : net.options.precision ? "a precision"
                                                   : nullptr;
  if (wish == nullptr || !first.how->is_time_parallel || first.options.ranks == 1U) return;
  warnings.push_back(fmt::format(
      "with {}, the {} protocol runs on one rank, and not on {}, as it must see each job in order",
      wish, first.how->name, *first.options.ranks));
  net.options.ranks = first.options.ranks = 1;
}

}  // namespace tryst::sim::detail
