#include "cli/grammar.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "cli/commands.hpp"
#include "cli/flags.hpp"
#include "file/expression.hpp"
#include "file/text_input.hpp"

namespace tryst::sim::detail {
namespace {

using flag_list = std::vector<flag>;

flag_list joined(std::initializer_list<flag_list> lists) {
  flag_list all;
  for (const flag_list& each : lists) all.insert(all.end(), each.begin(), each.end());
  return all;
}

flag_list in_group(const std::string& group, flag_list flags) {
  for (flag& each : flags) each.group = group;
  return flags;
}

flag needing(std::string other, flag made) {
  made.needs = std::move(other);
  return made;
}

flag switch_flag(std::string name, bool request::*into, std::string help) {
  return {std::move(name), "", std::move(help),
          [into](request& asked, const std::string& /*nothing*/) { asked.*into = true; }};
}

flag text_flag(std::string name, std::string value, std::optional<std::string> request::*into,
               std::string help) {
  return {std::move(name), std::move(value), std::move(help),
          [into](request& asked, const std::string& text) { asked.*into = text; }};
}

flag repeated_flag(std::string name, std::string value, std::vector<std::string> request::*into,
                   std::string help) {
  return {
      .name = std::move(name),
      .value = std::move(value),
      .help = std::move(help),
      .keep = [into](request& asked, const std::string& text) { (asked.*into).push_back(text); },
      .repeats = true};
}

struct number_rule {
  const char* wanted;
  bool (*allows)(double);
};

constexpr number_rule from_zero{"a number, 0 or more", [](double given) { return given >= 0; }};
constexpr number_rule above_zero{"a number above 0", [](double given) { return given > 0; }};
constexpr number_rule some_seconds{"more than 0 seconds", [](double given) { return given > 0; }};
constexpr number_rule step_count{"a whole number from 1 to 200000", [](double given) {
                                   return given >= 1 && given <= 2e5 && given == std::floor(given);
                                 }};

constexpr number_rule trial_count{"a whole number from 1 to 100000", [](double given) {
                                    return given >= 1 && given <= 1e5 && given == std::floor(given);
                                  }};

/// Numbers are read as those of a model file are.
flag number_flag(const std::string& name, std::string value, number_rule rule,
                 void (*keep)(request&, double), std::string help) {
  return {
      name, std::move(value), std::move(help), [=](request& asked, const std::string& text) {
        const std::optional<double> number = parse_number(trimmed(text));
        if (!number || !rule.allows(*number)) {
          throw model_error(fmt::format("{} {}: it must be {}", name, excerpt(text), rule.wanted));
        }
        keep(asked, *number);
      }};
}

enum class key_of : std::uint8_t { run, adhoc };

flag_list key_flags(std::span<const run_key> keys, const std::string& group,
                    key_of section = key_of::run) {
  flag_list flags;
  for (const run_key& each : keys) {
    const auto keep = [key = each.key, section](request& asked, const std::string& value) {
      if (section == key_of::adhoc) {
        asked.adhoc_flags[key] = value;
      } else {
        asked.run_flags.emplace_back(key, value);
      }
    };
    flag& made = flags.emplace_back(flag{flag_for(each.key), each.value, each.help, keep, group});
    made.choices.assign(each.choices.begin(), each.choices.end());
    if (made.name != "--protocol") continue;
    made.choices = protocol_choices();
    made.help = fmt::format(fmt::runtime(each.help), fmt::join(protocols(), ", "));
  }
  return flags;
}

flag_list model_flags() {
  return joined(
      {key_flags(result_keys, "What to simulate"), key_flags(replication_keys, "Replications"),
       in_group("Replications", {repeated_flag("--estimate", "NODE.FIGURE", &request::estimates,
                                               "What --precision waits for; repeatable")}),
       key_flags(cost_keys, "How to simulate it, which changes the cost and never the result"),
       key_flags(time_warp_keys, "For --protocol time-warp"),
       key_flags(recurrence_keys, "For --protocol recurrence")});
}

flag set_flag() {
  return repeated_flag("--set", "NAME=VALUE", &request::sets,
                       "Override one of the model's params; repeatable");
}

flag json_flag() { return switch_flag("--json", &request::json, "Print JSON alone"); }

flag csv_flag() {
  return text_flag("--csv", "FILE", &request::csv, "Write the figures by --interval");
}

flag output_flag(std::string help) {
  flag made = text_flag("--output", "FILE", &request::output, std::move(help));
  made.letter = "-o";
  return made;
}

flag_list replay_flags() {
  return {text_flag("--html", "FILE", &request::html, "Write a page that replays the run"),
          number_flag(
              "--record-from", "TIME", from_zero,
              [](request& asked, double time) { asked.record.from = time; },
              "The simulated time at which the replay begins (default 0)"),
          number_flag(
              "--record-steps", "N", step_count,
              [](request& asked, double steps) {
                asked.record.steps = static_cast<std::size_t>(steps);
              },
              "How many steps it keeps (default 2000)")};
}

flag_list checkpoint_flags() {
  const flag every = number_flag(
      "--checkpoint-every", "SECONDS", from_zero,
      [](request& asked, double seconds) { asked.checkpoint_seconds = seconds; },
      "How often (default 60)");
  return {text_flag("--checkpoint", "FILE", &request::checkpoint,
                    "Save the run here now and then, and on SIGTERM or Ctrl-C"),
          needing("--checkpoint", every),
          needing("--checkpoint", switch_flag("--resume", &request::resume,
                                              "Go on from the checkpoint, if there is one"))};
}

flag_list flags_of_run() {
  flag explain =
      switch_flag("--explain", &request::explain, "Print each step of the processes as a sentence");
  explain.excludes = "--json";
  const flag perfetto = text_flag("--perfetto", "FILE", &request::perfetto,
                                  "Write the processes' timeline for Perfetto");
  return joined({{set_flag(), json_flag(),
                  text_flag("--trace", "FILE", &request::trace, "Log every message as CSV"),
                  text_flag("--records", "FILE", &request::records,
                            "Write a CSV row for each visit of a job to a node"),
                  csv_flag()},
                 model_flags(),
                 in_group("Long runs", checkpoint_flags()),
                 in_group("Replay", joined({replay_flags(), {explain, perfetto}}))});
}

flag time_limit_flag(std::string help) {
  return number_flag(
      "--time-limit", "SECONDS", some_seconds,
      [](request& asked, double seconds) { asked.time_limit = seconds; }, std::move(help));
}

flag_list flags_of_verify() {
  const flag_list own{
      json_flag(),
      number_flag(
          "--models", "N", trial_count,
          [](request& asked, double count) {
            asked.random_models = static_cast<std::uint32_t>(count);
          },
          "Random models of each difficulty (default 20)"),
      number_flag(
          "--schedules", "N", trial_count,
          [](request& asked, double count) { asked.schedules = static_cast<std::uint32_t>(count); },
          "Runs of each model (default 8)"),
      time_limit_flag("A longer run is a livelock (default 2, or 500 times sequential)"),
      output_flag("Save the smallest random model that fails")};
  return joined({key_flags(verify_keys, "Flags"), own, in_group("With a MODEL", {set_flag()}),
                 key_flags(verify_model_keys, "With a MODEL")});
}

flag_list flags_of_compare() {
  const flag limit = time_limit_flag("For each protocol (default 5, or 50 times sequential)");
  return joined(
      {{set_flag(), json_flag(), limit}, model_flags(), in_group("Replay", replay_flags())});
}

void keep_columns(request& asked, const std::string& list) {
  for (std::size_t start = 0; start < list.size();) {
    const std::size_t end = std::min(list.find(',', start), list.size());
    if (end > start) asked.columns.push_back(list.substr(start, end - start));
    start = end + 1;
  }
}

flag_list flags_of_sweep() {
  const flag_list own{
      repeated_flag(
          "--set", "NAME=LIST", &request::sets,
          "Values for one of the model's params, such as 1,2 or 0.1..0.9:0.2; repeatable"),
      json_flag(),
      output_flag("Write the rows here; a .json file gets JSON"),
      needing("--output", switch_flag("--resume", &request::resume,
                                      "Keep the rows that the file has, and add the rest")),
      {.name = "--columns",
       .value = "A,B",
       .help = "Keep only these, beside the lists and the status",
       .keep = keep_columns,
       .repeats = true},
      repeated_flag("--baseline", "NAME=VALUE", &request::baseline,
                    "Give each point's difference from the point with this value; repeatable"),
      text_flag("--plot", "FILE", &request::plot, "Draw a chart as SVG"),
      needing("--plot",
              text_flag("--figure", "COLUMN", &request::figure,
                        "The column to draw (default: the first mean sojourn or response)")),
      needing("--plot", text_flag("--against", "NAME", &request::against,
                                  "What to draw it against (default: the first list)")),
      needing("--plot", text_flag("--log", "AXES", &request::log_axes,
                                  "Which axes are logarithmic: x, y or xy"))};
  return joined({own, model_flags()});
}

flag_list online_flags() {
  const flag feed = text_flag("--feed", "FILE", &request::feed,
                              "Read measured rates as they come, or - for standard input");
  const flag horizon = number_flag(
      "--horizon", "TIME", above_zero, [](request& asked, double time) { asked.horizon = time; },
      "How far ahead of the feed to predict");
  return {needing("--horizon", feed), needing("--feed", horizon),
          needing("--feed", output_flag("Write the predictions here; a .json file gets JSON"))};
}

flag_list flags_of_adhoc() {
  constexpr std::array<std::string_view, 8> offline{
      "--csv", "--html", "--validate", "--until", "--warmup", "--interval", "--window", "--lead"};
  flag_list all =
      joined({{set_flag(), json_flag(), csv_flag(),
               text_flag("--html", "FILE", &request::html, "Write a page with the figures"),
               switch_flag("--validate", &request::validate,
                           "Also simulate it exactly, and show each node's error")},
              key_flags(result_keys, "What to simulate"),
              key_flags(adhoc_keys, "The method", key_of::adhoc),
              in_group("Online", online_flags()),
              key_flags(adhoc_run_keys, "The run")});
  for (flag& each : all) {
    if (std::ranges::count(offline, each.name) > 0) each.excludes = "--feed";
  }
  return all;
}

}  // namespace

const flag* command::find(std::string_view word) const noexcept {
  const auto found = std::find_if(flags.begin(), flags.end(),
                                  [&](const flag& each) { return each.is_called(word); });
  return found != flags.end() ? &*found : nullptr;
}

std::span<const command> all_commands() {
  static const std::vector<command> all{
      {"run",
       "Run one experiment",
       run_command,
       {"fork-merge --set gap=7", "ring --protocol window --processors 2 --json"},
       flags_of_run()},
      {"compare",
       "Run every protocol, and compare their costs",
       compare_command,
       {"fork-merge", "phold --processors 2 --until 100"},
       flags_of_compare()},
      {"verify",
       "Test a protocol against the sequential result",
       verify_command,
       {"--protocol basic",
        "--protocol deadlock-recovery --detection marker airports four-servers"},
       flags_of_verify(),
       "MODEL",
       "A file, - for standard input, or one of 'tryst list' (default: random models)",
       true},
      {"sweep",
       "Run every combination of the lists given to --set and to flags",
       sweep_command,
       {"fork-merge --set gap=7..12 --set slow=5,10 --capacity 0,1,10",
        "poisson-tandem --set load=0.1..0.9:0.1 -o load.csv --plot load.svg "
        "--figure sink.mean_sojourn"},
       flags_of_sweep()},
      {"adhoc",
       "Estimate a network from regions that are simulated apart",
       adhoc_command,
       {"rush-hour --variant iterative --html rush-hour.html", "jackson-grid --validate"},
       flags_of_adhoc()},
      {"check",
       "Validate a model, and show what theory says of it",
       check_command,
       {"jackson-grid"},
       joined({{set_flag(), json_flag()}, model_flags()})},
      {"graph",
       "Draw the network with Graphviz",
       graph_command,
       {"call-centre -o call-centre.svg"},
       joined({{set_flag(), output_flag("An .svg, .png, .pdf or .dot file (default: print DOT)")},
               model_flags()})},
      {"list", "List the shipped topologies", list_command, {""}, {}, "", ""},
      {"show",
       "Print a shipped topology, to start from",
       show_command,
       {"ring > mine.yaml"},
       {},
       "NAME",
       "One of 'tryst list'"}};
  return all;
}

const command* find_command(std::string_view name) {
  for (const command& each : all_commands()) {
    if (each.name == name) return &each;
  }
  return nullptr;
}

}  // namespace tryst::sim::detail
