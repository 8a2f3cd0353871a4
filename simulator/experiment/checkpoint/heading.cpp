#include "experiment/checkpoint/heading.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "experiment/hashed_setting.hpp"
#include "file/text_input.hpp"
#include "random/fingerprint.hpp"

namespace tryst::sim::detail {
namespace {

using named_texts = std::map<std::string, std::string>;

checkpoint_details details_of(const network& net) {
  const auto text = [](std::optional<double> value, const char* otherwise) {
    return value ? fmt::to_string(*value) : otherwise;
  };
  const run_options& options = net.options;
  named_texts params;
  for (const auto& [name, value] : net.model.params) params[name] = fmt::to_string(value);
  named_texts settings{{"seed", std::to_string(options.seed)},
                       {"until", text(options.until, "inf")},
                       {"warmup", fmt::to_string(options.warmup)},
                       {"interval", text(options.interval, "none")},
                       {"resolution", fmt::to_string(options.resolution)}};
  if (net.keeps_totals) settings["estimate"] = "a sink's total wait or service";
  return {net.model.name, std::move(settings), std::move(params), hash_of_each_group(net.model)};
}

/// Each name that has another value on one side, or is missing there.
template <class Value>
std::vector<std::string> differing_names(const std::map<std::string, Value>& before,
                                         const std::map<std::string, Value>& now) {
  constexpr std::size_t most_named = 5;
  std::vector<std::string> names;
  for (const auto& [name, value] : before) {
    if (!now.contains(name) || now.at(name) != value) names.push_back(name);
  }
  for (const auto& each : now) {
    if (!before.contains(each.first)) names.push_back(each.first);
  }
  names.resize(std::min(names.size(), most_named));
  return names;
}

std::vector<std::string> describe_changes(const named_texts& before, const named_texts& now) {
  std::vector<std::string> changes;
  for (const std::string& name : differing_names(before, now)) {
    const auto in = [&](const named_texts& all) {
      return all.contains(name) ? excerpt(all.at(name)) : "none";
    };
    changes.push_back(changed_setting{excerpt(name), in(before), in(now)}.describe("run"));
  }
  return changes;
}

std::string explain_model(const checkpoint_details& before, const checkpoint_details& now) {
  if (before.model_name != now.model_name)
    return fmt::format("it is of another model, '{}'", excerpt(before.model_name));
  if (const auto changes = describe_changes(before.params, now.params); !changes.empty()) {
    return fmt::format("it is of another model, with the param {}",
                       fmt::join(changes, "; and the param "));
  }
  const std::vector<std::string> nodes = differing_names(before.nodes, now.nodes);
  if (nodes.empty() || before.nodes.empty() || now.nodes.empty()) {
    return "it is of another model: the params are the same, but the links, the order of the "
           "nodes or some node's keys differ";
  }
  return fmt::format("it is of another model, which differs in the node '{}'", excerpt(nodes[0]));
}

/// For a file that has only the hash.
std::optional<changed_setting> recover_change(const network& net, std::uint64_t saved) {
  const auto as_time = [&](const char* zero) {
    return [&net, zero](std::uint64_t word) -> std::optional<std::string> {
      const auto ticks = static_cast<tick>(word);
      if (ticks == never || ticks == 0) return ticks == 0 ? zero : "inf";
      if (ticks < 0 || ticks > last_tick) return std::nullopt;
      return likely_number(hash_part(net.time.to_units(ticks)));
    };
  };
  const run_options& options = net.options;
  const hashed_setting now =
      hashed_together({{"seed", options.seed, likely_count},
                       {"until", hash_part(net.until), as_time("0")},
                       {"warmup", hash_part(net.warmup), as_time("0")},
                       {"interval", hash_part(net.interval), as_time("none")},
                       {"resolution", hash_part(options.resolution), likely_number}});
  if (auto found = find_change(now, saved)) return found;
  // Another resolution changes the ticks of every time too.
  for (const double resolution :
       {1e-12, 1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1.0}) {
    const timebase time(resolution);
    if (saved == fingerprint(options.seed, options.until ? time.to_ticks(*options.until) : never,
                             time.to_ticks(options.warmup),
                             time.to_ticks(options.interval.value_or(0)), resolution)) {
      return changed_setting{"resolution", fmt::to_string(resolution),
                             fmt::to_string(options.resolution)};
    }
  }
  return std::nullopt;
}

std::string explain_settings(const checkpoint_heading& found, const checkpoint_heading& expected,
                             const network& net) {
  std::vector<std::string> changes;
  if (found.details) {
    changes = describe_changes(found.details->settings, expected.details->settings);
  } else if (const std::optional<changed_setting> one = recover_change(net, found.settings)) {
    changes.push_back(one->describe("run"));
  }
  if (changes.empty()) return "it has another seed, until, warmup, interval or resolution";
  return fmt::format("it has another {}", fmt::join(changes, "; and another "));
}

}  // namespace

checkpoint_heading heading_for(const network& net, bool has_records) {
  checkpoint_heading heading{.model = fingerprint(hash_of(net.model), net.model.params),
                             .settings = fingerprint(net.options.seed, net.until, net.warmup,
                                                     net.interval, net.options.resolution),
                             .details = details_of(net)};
  if (net.keeps_totals) heading.settings = fingerprint(heading.settings, "totals");
  if (has_records) {
    // Its nodes are saved with their logs, so a tryst that knows nothing of those must refuse it.
    heading.settings = fingerprint(heading.settings, "records");
    heading.records.emplace();
  }
  return heading;
}

void require_same_run(const checkpoint_heading& found, const checkpoint_heading& expected,
                      const network& net) {
  if (found.model != expected.model) {
    throw model_error(found.details ? explain_model(*found.details, *expected.details)
                                    : "it is of another model, or other params");
  }
  if (found.records.has_value() != expected.records.has_value()) {
    throw model_error(
        found.records
            ? "it was saved with records, which would be left with a gap; give --records again"
            : "it was saved without records, so the visits before it are lost; leave out "
              "--records, or leave out --resume to start again");
  }
  if (found.settings != expected.settings)
    throw model_error(explain_settings(found, expected, net));
}

}  // namespace tryst::sim::detail
