// From the words of a command line to an exit code.
#include <csignal>
#include <iostream>
#include <tryst/errors.hpp>
#include <tryst/sim/cli.hpp>
#include <tryst/sim/custom.hpp>

#include "cli/arguments.hpp"
#include "cli/commands.hpp"
#include "cli/help.hpp"
#include "cli/terminal.hpp"

namespace tryst::sim {
namespace {

using namespace detail;

int print_answer(const std::string& text) {
  std::cout << text;
  return exit_code::finished;
}

bool asks_for_help(const std::string& word) { return word == "--help" || word == "-h"; }

int obey(const char* program, std::span<const std::string> words, const kind_registry& kinds,
         cluster& world) {
  if (words.empty()) {
    std::cerr << program_help();
    return exit_code::bad_input;
  }
  const std::span<const std::string> rest = words.subspan(1);
  if (words[0] == "--version") return print_answer("tryst " TRYST_VERSION "\n");
  if (words[0] == "help" || asks_for_help(words[0])) {
    const command* subject = rest.empty() ? nullptr : find_command(rest[0]);
    if (subject == nullptr && !rest.empty() && rest[0] != "help" && !asks_for_help(rest[0]))
      refuse_first_word(rest);
    return print_answer(subject != nullptr ? help_for(*subject) : program_help());
  }
  if (words[0] == "--complete") {
    for (const std::string& each : completions(rest)) std::cout << each << '\n';
    return exit_code::finished;
  }
  const command* chosen = find_command(words[0]);
  if (chosen == nullptr) refuse_first_word(words);
  if (std::any_of(rest.begin(), std::find(rest.begin(), rest.end(), "--"), asks_for_help))
    return print_answer(help_for(*chosen));

  const bool shares_ranks = chosen->act == run_command || chosen->act == compare_command ||
                            chosen->act == sweep_command || chosen->act == adhoc_command;
  request asked(shares_ranks ? world : alone(), kinds);
  if (program != nullptr) asked.program = program;
  read_arguments(*chosen, rest, asked);
  return shares_ranks || world.rank == 0 ? chosen->act(asked) : exit_code::finished;
}

}  // namespace

int command_line(int argc, const char* const* argv, const kind_registry& kinds) {
  return run_command_line(argc, argv, kinds, alone());
}

int detail::run_command_line(int argc, const char* const* argv, const kind_registry& kinds,
                             cluster& world) {
  // A closed pipe or a limit on the size of files is then an error that can be explained, and not a
  // silent end.
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  try {
    const std::vector<std::string> words(argv + std::min(argc, 1), argv + argc);
    const int code = obey(argc > 0 ? argv[0] : nullptr, words, kinds, world);
    if (std::cout.flush()) return code;
    tell_error("cannot write to standard output: " + std::generic_category().message(errno));
  } catch (const model_error&) {
    tell(explain_exception());
    return exit_code::bad_input;
  } catch (const std::bad_alloc&) {
    std::cerr << "error: out of memory\n";
  } catch (const cancelled&) {
    throw;
  } catch (...) {
    tell_error(explain_exception());
  }
  return exit_code::failed;
}

}  // namespace tryst::sim
