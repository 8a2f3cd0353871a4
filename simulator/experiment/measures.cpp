#include "experiment/measures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "model/analysis/long_run.hpp"
#include "model/validation.hpp"
#include "statistics/figures.hpp"

namespace tryst::sim::detail {
namespace {

/// Each costs memory in every replication, and makes it likelier that one interval is late.
constexpr std::size_t most_measures = 256;

constexpr std::string_view use_replications = "give 'until' and 'replications' in its place";

struct estimated_figure {
  std::string_view name;
  quantity what;
  double share = 0;
};

constexpr std::array estimated_figures{
    estimated_figure{"mean_wait", quantity::wait},
    estimated_figure{"mean_response", quantity::response},
    estimated_figure{"mean_sojourn", quantity::response},
    estimated_figure{"mean_total_wait", quantity::total_wait},
    estimated_figure{"mean_total_service", quantity::total_service},
    estimated_figure{"p50_response", quantity::percentile, 0.5},
    estimated_figure{"p95_response", quantity::percentile, 0.95},
    estimated_figure{"p99_response", quantity::percentile, 0.99},
    estimated_figure{"p50_sojourn", quantity::percentile, 0.5},
    estimated_figure{"p95_sojourn", quantity::percentile, 0.95},
    estimated_figure{"p99_sojourn", quantity::percentile, 0.99},
    estimated_figure{"loss", quantity::loss},
    estimated_figure{"service_level", quantity::service_level},
    estimated_figure{"mean_jobs", quantity::jobs},
    estimated_figure{"utilization", quantity::utilization},
    estimated_figure{"throughput", quantity::throughput},
    estimated_figure{"dropped", quantity::nothing},
    estimated_figure{"reneged", quantity::nothing},
    estimated_figure{"baulked", quantity::nothing},
    estimated_figure{"blocked", quantity::nothing},
};

const estimated_figure* find_estimated(std::string_view name) noexcept {
  const auto* const found = std::ranges::find(estimated_figures, name, &estimated_figure::name);
  return found != estimated_figures.end() ? found : nullptr;
}

/// Whether a figure that such a node lists can have a value there.
bool has_meaning(const profile& facts, quantity what) noexcept {
  if (what == quantity::utilization)
    return facts.servers != 0 && facts.servers != profile::unlimited;
  return facts.takes_input || what == quantity::throughput;
}

/// `NODE`, or `NODE.CLASS`.
std::pair<node_id, std::uint32_t> find_subject(const network& net, const std::string& name) {
  std::pair<node_id, std::uint32_t> found{none, none};
  for (node_id id = 0; id < net.size(); ++id) {
    const std::string own = net.name_of(id);
    if (own == name) return {id, none};
    if (!name.starts_with(own + '.')) continue;
    if (const std::uint32_t index = net.class_index(name.substr(own.size() + 1)); index != none)
      found = {id, index};
  }
  if (found.first != none) return found;
  std::vector<std::string> names;
  for (const group_entry& each : net.model.groups) names.push_back(net.name_of(each.first));
  refuse_option(
      net.model, "estimate",
      fmt::format("'{}' is no node, nor a node and a class, to estimate{}", name,
                  suggestion(name, std::vector<std::string_view>(names.begin(), names.end()))));
}

/// For a figure that only some nodes have.
std::string_view who_has(std::string_view figure) noexcept {
  return figure == "reneged"   ? "a server with 'patience'"
         : figure == "baulked" ? "a server with 'baulk'"
         : figure == "blocked" ? "a server that sends to one with 'when_full: block'"
         : figure == "loss"    ? "a node that can drop jobs, such as a server with 'room'"
                               : "a server with a 'target_wait'";
}

const shifts* shifts_of(const network& net, node_id id) noexcept {
  const server* const settings = net.model.nodes[id].base().as_station();
  return settings != nullptr && settings->shifts ? &*settings->shifts : nullptr;
}

bool goes_off_duty_for_good(const network& net, node_id id) noexcept {
  const shifts* const duty = shifts_of(net, id);
  return duty != nullptr && !duty->period && duty->servers.back() == 0;
}

/// Refuses what a run to a precision would get wrong.
void require_steady_state(const network& net, const measure& wanted) {
  const std::string_view why =
      wanted.what == quantity::nothing
          ? (wanted.name.ends_with(".dropped") ? "it grows with the run, but 'loss' does not"
                                               : "no series is kept for it")
      : goes_off_duty_for_good(net, wanted.node)
          ? "the last shift has no server, so there is no steady state"
      : wanted.what == quantity::utilization && shifts_of(net, wanted.node) != nullptr
          ? "with 'shifts' it is a share of a time on duty that is itself random"
          : "";
  if (why.empty()) return;
  refuse_option(
      net.model, "estimate",
      fmt::format("'precision' cannot wait for '{}': {}; {}", wanted.name, why, use_replications));
}

measure find_measure(const network& net, const std::string& name) {
  const std::size_t dot = name.rfind('.');
  if (dot == name.npos) {
    refuse_option(net.model, "estimate",
                  fmt::format("write what to estimate as NODE.FIGURE, not '{}'", name));
  }
  const auto [id, job_class] = find_subject(net, name.substr(0, dot));
  const std::string word = lower_case(name.substr(dot + 1));
  const profile& facts = net.facts(id);
  std::vector<std::string_view> known;
  for (const figure& each :
       figures_of(facts.is_sink, joined(net.rare_figures_of(id), {.totals = true}))) {
    const estimated_figure* const how = find_estimated(each.name);
    if (how == nullptr || !has_meaning(facts, how->what)) continue;
    if (each.name == word && (job_class == none || each.is_by_class()))
      return {name.substr(0, dot + 1) + word, id, how->what, job_class, how->share};
    known.push_back(each.name);
  }
  const figure* const elsewhere = find_figure(facts.is_sink, word);
  const bool is_of_node = std::ranges::find(known, word) != known.end();
  if (is_of_node || (elsewhere != nullptr && elsewhere->only_if != nullptr)) {
    refuse_option(net.model, "estimate",
                  fmt::format("'{}' cannot be estimated: that figure is {}", name,
                              is_of_node ? "of a whole node, not of a class"
                                         : fmt::format("only for {}", who_has(word))));
  }
  refuse_option(net.model, "estimate",
                fmt::format("'{}' has no figure '{}' to estimate{}", name.substr(0, dot), word,
                            suggestion(word, known)));
}

/// Leaves out the nodes that only a few jobs pass at the start, unless there are no others.
std::vector<measure> default_measures(const network& net, std::vector<bool> reached) {
  if (limited_jobs(net) < fewest_jobs) {
    std::vector<bool> busy = busy_for_ever(net);
    if (std::find(busy.begin(), busy.end(), true) != busy.end()) reached = std::move(busy);
  }
  std::vector<measure> all;
  for (node_id id = 0; id < net.size() && all.size() <= most_measures; ++id) {
    const profile& facts = net.facts(id);
    if (!reached[id] || !(facts.is_sink || facts.servers > 0) || goes_off_duty_for_good(net, id))
      continue;
    all.push_back({net.name_of(id) + (facts.is_sink ? ".mean_sojourn" : ".mean_response"), id,
                   quantity::response});
  }
  return all;
}

}  // namespace

bool is_estimated(std::string_view figure) noexcept { return find_estimated(figure) != nullptr; }

std::vector<measure> choose_measures(const network& net) {
  const run_options& options = net.options;
  if (options.estimate.empty() && !options.precision) return {};
  const std::vector<bool> reached = reached_by_jobs(net);
  std::vector<measure> all =
      options.estimate.empty() ? default_measures(net, reached) : std::vector<measure>();
  for (const std::string& name : options.estimate) {
    const measure found = find_measure(net, name);
    if (!(found.job_class == none
              ? reached
              : reached_by_jobs(net, net.classes[found.job_class]))[found.node]) {
      refuse_option(
          net.model, "estimate",
          fmt::format("'{}' cannot be estimated, as no such job reaches that node", name));
    }
    if (options.precision) require_steady_state(net, found);
    if (std::none_of(all.begin(), all.end(),
                     [&](const measure& each) { return each.name == found.name; }))
      all.push_back(found);
  }
  if (all.empty() || all.size() > most_measures) {
    refuse_option(
        net.model, "precision",
        fmt::format(
            "'precision' can wait for 1 to {} figures; choose them with --estimate NODE.FIGURE",
            most_measures));
  }
  return all;
}

}  // namespace tryst::sim::detail
