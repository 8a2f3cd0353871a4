// Flags to calls.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <iostream>
#include <tryst/sim/cli.hpp>
#include <tryst/sim/run.hpp>

#include "cli/commands.hpp"
#include "cli/flags.hpp"
#include "file/text_input.hpp"
#include "model/words.hpp"

namespace tryst::sim {
namespace {

using namespace detail;

std::string in_plain_words(const CLI::ParseError& error) {
  const std::string text = error.what();
  const std::size_t repeated = text.find(": At Most 1 required");
  return repeated == text.npos ? text : text.substr(0, repeated) + " is given more than once";
}

class parser {
 public:
  parser(const kind_registry& kinds, cluster& world) {
    asked_.world = &world;
    asked_.kinds = kinds;
    app_.set_version_flag("--version", "tryst " TRYST_VERSION);
    app_.allow_extras()->require_subcommand(0, 1);
    app_.get_formatter()->column_width(26);
    app_.get_formatter()->label("Excludes", "not with");
    app_.get_formatter()->label("Needs", "with");
    app_.footer("Try: tryst run fork-merge");

    CLI::App& run =
        command("run", run_command, "Run one experiment",
                {"fork-merge --set gap=7", "ring --protocol window --processors 2 --json"});
    add_model(run);
    add_json(run);
    run.add_option("--trace", asked_.trace, "Log every message as CSV")->type_name("FILE");

    add_csv(run);
    add_checkpoints(run);
    add_replay(run);
    run.add_flag("--explain", asked_.explain, "Print each step of the processes as a sentence")
        ->excludes("--json")
        ->group("Replay");
    run.add_option("--perfetto", asked_.perfetto, "Write the processes' timeline for Perfetto")
        ->type_name("FILE")
        ->group("Replay");

    CLI::App& compare =
        command("compare", compare_command, "Run every protocol, and compare their costs",
                {"fork-merge", "phold --processors 2 --until 100"});
    add_model(compare);
    add_json(compare);
    add_replay(compare);
    compare
        .add_option("--time-limit", asked_.time_limit,
                    "For each protocol (default 5, or 50 times sequential)")
        ->type_name("SECONDS");

    add_sweep(command("sweep", sweep_command,
                      "Run every combination of the lists given to --set and to flags",
                      {"fork-merge --set gap=7..12 --set slow=5,10 --capacity 0,1,10",
                       "poisson-tandem --set load=0.1..0.9:0.1 -o load.csv --plot load.svg "
                       "--figure sink.mean_sojourn"}));

    add_adhoc(command(
        "adhoc", adhoc_command, "Estimate a network from regions that are simulated apart",
        {"rush-hour --variant iterative --html rush-hour.html", "jackson-grid --validate"}));

    CLI::App& check =
        command("check", check_command, "Validate a model, and show what theory says of it",
                {"jackson-grid"});
    add_model(check);
    add_json(check);

    CLI::App& graph = command("graph", graph_command, "Draw the network with Graphviz",
                              {"call-centre -o call-centre.svg"});
    add_model(graph);
    graph
        .add_option("-o,--output", asked_.output,
                    "An .svg, .png, .pdf or .dot file (default: print DOT)")
        ->type_name("FILE");

    command("list", list_command, "List the shipped topologies", {""});
    command("show", show_command, "Print a shipped topology, to start from", {"ring > mine.yaml"})
        .add_option("NAME", asked_.model, "One of 'tryst list'")
        ->type_name("")
        ->required();
  }

  int run(int argc, const char* const* argv) {
    if (argc > 1 && std::string_view{argv[1]} == "help") {
      const std::array<const char*, 3> asking{argv[0], argc > 2 ? argv[2] : "--help", "--help"};
      if (std::string_view{asking[1]} != "help") return run(3, asking.data());
    }
    try {
      app_.parse(argc, argv);
    } catch (const CLI::Success& done) {
      return app_.exit(done);
    } catch (const CLI::ParseError& error) {
      refuse_extras();
      throw model_error(fmt::format("{}; see '{} --help'", in_plain_words(error), path()));
    }
    refuse_extras();
    if (&chosen() != &app_) {
      const action act = actions_.at(chosen().get_name());
      const bool runs = act == run_command || act == compare_command || act == sweep_command;
      if (!runs && std::exchange(asked_.world, &alone())->rank != 0) return exit_code::finished;
      return act(asked_);
    }
    std::cerr << app_.help();
    return exit_code::bad_input;
  }

 private:
  using action = int (*)(const request&);

  CLI::App& command(const std::string& name, action act, const std::string& help,
                    std::initializer_list<const char*> examples) {
    actions_[name] = act;
    std::string footer = examples.size() > 1 ? "Examples:" : "Example:";
    for (const char* each : examples) footer += fmt::format("\n  tryst {} {}", name, each);
    return *app_.add_subcommand(name, help)->footer(footer);
  }

  void add_model_and_result(CLI::App& to) {
    to.add_option("MODEL", asked_.model, "A file, - for standard input, or one of 'tryst list'")
        ->type_name("")
        ->required();
    to.add_option("--set", asked_.sets, "Override one of the model's params; repeatable")
        ->type_name("NAME=VALUE")
        ->allow_extra_args(false);
    add_keys(to, result_keys, "What to simulate");
  }

  void add_model(CLI::App& to) {
    add_model_and_result(to);
    add_keys(to, replication_keys, "Replications");
    to.add_option("--estimate", asked_.estimates, "What --precision waits for; repeatable")
        ->type_name("NODE.FIGURE")
        ->allow_extra_args(false)
        ->group("Replications");
    add_keys(to, cost_keys, "How to simulate it, which changes the cost and never the result");
    add_keys(to, time_warp_keys, "For --protocol time-warp");
    add_keys(to, recurrence_keys, "For --protocol recurrence");
  }

  void add_keys(CLI::App& to, std::span<const run_key> keys, const std::string& group,
                bool is_adhoc = false) {
    for (const run_key& each : keys) {
      std::string flag = fmt::format("--{}", each.key);
      std::replace(flag.begin(), flag.end(), '_', '-');
      const auto keep = [this, each, is_adhoc](const std::string& value) {
        if (is_adhoc) {
          asked_.adhoc_flags[each.key] = value;
        } else {
          asked_.run_flags.emplace_back(each.key, value);
        }
      };
      const std::string help = each.help != nullptr ? each.help
                                                    : fmt::format("{}\n(default null-message)",
                                                                  fmt::join(protocols(), ", "));
      to.add_option_function<std::string>(flag, keep, help)->type_name(each.value)->group(group);
    }
  }

  void add_adhoc(CLI::App& adhoc) {
    add_model_and_result(adhoc);
    add_json(adhoc);
    add_csv(adhoc);
    adhoc.add_option("--html", asked_.html, "Write a page with the figures")->type_name("FILE");
    adhoc.add_flag("--validate", asked_.validate,
                   "Also simulate it exactly, and show each node's error");
    add_keys(adhoc, adhoc_keys, "The method", true);
    add_keys(adhoc, adhoc_run_keys, "The run");
  }

  void add_csv(CLI::App& to) {
    to.add_option("--csv", asked_.csv, "Write the figures by --interval")->type_name("FILE");
  }

  void add_sweep(CLI::App& sweep) {
    add_model(sweep);
    sweep.get_option("--set")
        ->description(
            "Values for one of the model's params, such as 1,2 or 0.1..0.9:0.2; repeatable")
        ->type_name("NAME=LIST");
    add_json(sweep);
    CLI::Option* output =
        sweep
            .add_option("-o,--output", asked_.output, "Write the rows here; a .json file gets JSON")
            ->type_name("FILE");
    sweep.add_flag("--resume", asked_.resume, "Keep the rows that the file has, and add the rest")
        ->needs(output);
    sweep
        .add_option("--columns", asked_.columns, "Keep only these, beside the lists and the status")
        ->type_name("A,B")
        ->delimiter(',')
        ->allow_extra_args(false);
    CLI::Option* plot =
        sweep.add_option("--plot", asked_.plot, "Draw a chart as SVG")->type_name("FILE");
    sweep
        .add_option("--figure", asked_.figure,
                    "The column to draw (default: the first mean sojourn or response)")
        ->type_name("COLUMN")
        ->needs(plot);
    sweep
        .add_option("--against", asked_.against,
                    "What to draw it against (default: the first list)")
        ->type_name("NAME")
        ->needs(plot);
  }

  void add_checkpoints(CLI::App& to) {
    CLI::Option* file = to.add_option("--checkpoint", asked_.checkpoint,
                                      "Save the run here now and then, and on SIGTERM or Ctrl-C")
                            ->type_name("FILE")
                            ->group("Long runs");
    to.add_option("--checkpoint-every", asked_.checkpoint_seconds, "How often (default 60)")
        ->type_name("SECONDS")
        ->needs(file)
        ->group("Long runs");
    to.add_flag("--resume", asked_.resume, "Go on from the checkpoint, if there is one")
        ->needs(file)
        ->group("Long runs");
  }

  void add_replay(CLI::App& to) {
    to.add_option("--html", asked_.html, "Write a page that replays the run")
        ->type_name("FILE")
        ->group("Replay");
    to.add_option("--record-from", asked_.record.from,
                  "The simulated time at which the replay begins (default 0)")
        ->type_name("TIME")
        ->group("Replay");
    to.add_option("--record-steps", asked_.record.steps, "How many steps it keeps (default 2000)")
        ->type_name("N")
        ->check(CLI::Range(1, 200'000).description(""))
        ->group("Replay");
  }

  void add_json(CLI::App& to) { to.add_flag("--json", asked_.json, "Print JSON alone"); }

  const CLI::App& chosen() const {
    return app_.get_subcommands().empty() ? app_ : *app_.get_subcommands()[0];
  }
  std::string path() const { return &chosen() == &app_ ? "tryst" : "tryst " + chosen().get_name(); }

  void refuse_extras() const {
    std::vector<std::string> extras = app_.remaining(true);
    std::erase(extras, "--");
    if (extras.empty()) return;
    const std::string word = extras[0].substr(0, extras[0].find('='));
    const bool is_flag = word.starts_with('-');
    if (!is_flag && &chosen() != &app_) {
      throw model_error(fmt::format("'{}' did not expect '{}'; see '{} --help'", path(),
                                    excerpt(extras[0]), path()));
    }
    std::vector<std::string> names;
    if (is_flag) {
      for (const CLI::Option* each : chosen().get_options()) {
        if (each->nonpositional()) names.push_back(each->get_name());
      }
    } else {
      for (const auto& each : actions_) names.push_back(each.first);
    }
    const std::string hint =
        suggestion(word, std::vector<std::string_view>(names.begin(), names.end()));
    throw model_error(fmt::format("'{}' has no {} '{}'{}", path(), is_flag ? "flag" : "command",
                                  excerpt(word),
                                  hint.empty() ? fmt::format("; see '{} --help'", path()) : hint));
  }

  CLI::App app_{"A parallel simulator of process networks. A model and a seed give one result.",
                "tryst"};
  request asked_;
  std::map<std::string, action> actions_;
};

}  // namespace

int command_line(int argc, const char* const* argv, const kind_registry& kinds) {
  return run_command_line(argc, argv, kinds, alone());
}

int detail::run_command_line(int argc, const char* const* argv, const kind_registry& kinds,
                             cluster& world) {
  // A closed pipe is then an error that can be explained, and not a silent end.
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  try {
    const int code = parser(kinds, world).run(argc, argv);
    if (std::cout.flush()) return code;
    std::cerr << "error: cannot write to standard output: "
              << std::generic_category().message(errno) << '\n';
  } catch (const model_error& error) {
    std::cerr << error.what() << '\n';
    return exit_code::bad_input;
  } catch (const std::bad_alloc&) {
    std::cerr << "error: out of memory\n";
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
  }
  return exit_code::failed;
}

}  // namespace tryst::sim
