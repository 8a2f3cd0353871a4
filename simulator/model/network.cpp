#include "model/network.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "model/sharing.hpp"
#include "model/validation.hpp"
#include "random/distribution.hpp"

namespace tryst::sim::detail {
namespace {

bool names_a_total(const std::string& estimate) {
  const std::string name = lower_case(estimate);
  return name.ends_with(".mean_total_wait") || name.ends_with(".mean_total_service");
}

bool names_a_loss(const std::string& estimate) { return lower_case(estimate).ends_with(".loss"); }

}  // namespace

network::network(const model_data& source, const run_options& settings)
    : model(source),
      options(settings),
      time(settings.resolution),
      keeps_totals(std::ranges::any_of(settings.estimate, names_a_total)),
      edges(source),
      attributes(source),
      shares(source.links.size()),
      lookaheads(size()),
      own_(source.part ? source.part->own() : id_ranges(size())) {
  list_classes();
  std::vector<problem> problems;
  read_options(problems);
  if (!(options.resolution > 0 && std::isfinite(1 / options.resolution + options.resolution))) {
    refuse(model, problems);
  }
  if (options.interval && problems.empty()) read_interval(problems);
  // Every part has found those.
  if (parts().rank != 0) problems.clear();
  for (const node_id id : own()) {
    lookaheads[id] = model.nodes[id].base().lookahead(time, attributes);
    share_out(id, problems);
  }
  build_outputs(problems);
  has_route_tables = greatest(parts(), !routes.empty());
  if (has_route_tables || attributes.are_read()) flow.emplace(*this);
  rank_nodes(problems);
  validate(*this, problems);
  refuse_if_any(*this, problems);
}

void network::list_classes() {
  const auto add = [&](std::string_view name) {
    if (class_indices_.try_emplace(name, static_cast<std::uint32_t>(classes.size())).second)
      classes.emplace_back(name);
  };
  for (const kind_base* previous = nullptr; const node_entry& each : model.nodes) {
    if (std::exchange(previous, &each.base()) != &each.base())
      each.base().for_each_class_made([&](const class_count& some) { add(some.name); });
  }
  if (classes.empty()) add("default");
  for (const class_terms& each : model.terms) {
    if (!each.becomes.empty()) add(each.becomes);
  }
}

void network::read_options(std::vector<problem>& problems) {
  const auto note = [&](std::string key, std::string message) {
    problems.push_back({std::move(message), none, none, std::move(key)});
  };
  const auto length = [&](const char* key, double value) {
    require_non_negative(key, value);
    if (time.to_ticks(value) > last_tick) throw setting_error(key, too_long(key, value, time));
    return time.to_ticks(value);
  };
  try {
    require_positive("resolution", options.resolution);
    require_positive("resolution", 1 / options.resolution);
    if (options.until) until = length("until", *options.until);
    warmup = length("warmup", options.warmup);
    require_non_negative("tolerance", options.tolerance);
    require_non_negative("optimism", options.optimism.value_or(0));
    require_positive("memory_limit", options.memory_limit);
    if (warmup > 0 && warmup >= until) {
      note("warmup",
           fmt::format("'warmup' is {}, which leaves nothing to measure before 'until', {}",
                       options.warmup, *options.until));
    }
  } catch (const setting_error& error) {
    note(error.key(), error.what());
  }
  if (options.processors < 1 || options.processors > most_processors) {
    note("processors", fmt::format("'processors' must be from 1 to {}", most_processors));
  }
  if (options.capacity != auto_capacity && options.capacity > most_capacity) {
    note("capacity", fmt::format("'capacity' can be at most {}", most_capacity));
  }
  if (options.replications == 0U || options.replications > most_replications) {
    note("replications", fmt::format("'replications' must be from 1 to {}", most_replications));
  }
  if (options.precision && !(*options.precision > 0 && *options.precision < 1)) {
    note("precision", "'precision' must lie between 0 and 1, such as 0.01 for 1%");
  }
  if (!(options.confidence > 0 && options.confidence < 1)) {
    note("confidence", "'confidence' must lie between 0 and 1, such as 0.95 for 95%");
  }
  if (options.cores == 0U || options.cores > most_cores)
    note("cores", fmt::format("'cores' must be from 1 to {}", most_cores));
  if (options.save_every == 0U) note("save_every", "'save_every' must be at least 1");
  if (options.batch == 0U || options.batch > most_capacity)
    note("batch", fmt::format("'batch' must be from 1 to {}", most_capacity));
  if (options.max_events == 0) note("max_events", "'max_events' must be at least 1");
  if (options.max_jobs == 0) note("max_jobs", "'max_jobs' must be at least 1");
}

void network::read_interval(std::vector<problem>& problems) {
  constexpr tick most_marks = 5'000'000;
  const auto note = [&](std::string message) {
    problems.push_back({std::move(message), none, none, "interval"});
  };
  if (options.precision || !options.until)
    return note("figures by 'interval' need 'until', and cannot go with 'precision'");
  interval = *options.interval > 0 ? std::min(time.to_ticks(*options.interval), last_tick) : 0;
  if (interval == 0) return note("'interval' must be at least one tick");
  if (const tick count = (until - warmup) / interval;
      count > most_marks / std::max<tick>(size(), 50)) {
    note(fmt::format("'interval' makes {} intervals, and this model can have {}", count,
                     most_marks / std::max<tick>(size(), 50)));
  }
}

void network::share_out(node_id id, std::vector<problem>& problems) {
  const auto links = edges.from(id);
  if (links.empty()) return;
  if (routes.add_if_needed(*this, id, shares)) return;
  const sharing found(model, links, model.nodes[id].route);
  // A mistake here must not also be reported as a dead end.
  for (const graph::edge& each : links)
    shares[each.link] = found.fault.empty() ? found.share_of(model.links[each.link]) : 1;
  if (!found.fault.empty()) {
    problems.push_back({fmt::format("the links out of '{}' {}", name_of(id), found.fault), none,
                        links.back().link});
  }
}

tick network::least_patience(node_id id) const noexcept {
  const server* const settings = model.nodes[id].base().as_station();
  return settings != nullptr
             ? attributes.least(settings->patience, settings->patience_by_class, time)
             : never;
}

void network::build_outputs(std::vector<problem>& problems) {
  constexpr std::uint64_t certain = std::uint64_t{1} << 63U;
  outputs_.reserve(model.links.ids().size());
  for (const node_id id : own()) {
    double sum = 0;
    for (const graph::edge& each : edges.from(id)) {
      const link_entry& link = model.links[each.link];
      sum = std::min(sum + shares[each.link], 1.0);
      const tick delay = time.to_ticks(link.delay);
      if (delay > last_tick)
        problems.push_back({too_long("delay", link.delay, time), none, each.link});
      outputs_.push_back({static_cast<std::uint64_t>(sum * 0x1p63), delay, link.to, link.targets,
                          each.link, 0, carries_jobs(each)});
    }
    // Rounding must not leave a draw that no output takes.
    for (std::size_t index = outputs_.size(); index-- > edges.first_of(id);) {
      outputs_[index].threshold = certain;
      if (outputs_[index].carries_jobs) break;
    }
  }
}

rare_figures network::rare_figures_of(node_id id) const noexcept {
  const server* const settings = model.nodes[id].base().as_station();
  // Most kinds of a user's own never drop a job, and nothing says which do.
  const bool may_drop = facts(id).bounded ||
                        (facts(id).opaque && std::ranges::any_of(options.estimate, names_a_loss));
  return {facts(id).reneges,
          facts(id).baulks,
          routes.may_be_blocked(id),
          settings != nullptr && settings->target_wait,
          may_drop,
          facts(id).is_sink && keeps_totals};
}

std::uint32_t network::class_index(std::string_view name) const {
  const auto found = class_indices_.find(name);
  return found == class_indices_.end() ? none : found->second;
}

}  // namespace tryst::sim::detail
