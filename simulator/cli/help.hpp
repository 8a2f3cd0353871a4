// What the program says of its own commands and flags.
#pragma once

#include "cli/grammar.hpp"

namespace tryst::sim::detail {

std::string program_help();
std::string help_for(const command& chosen);

/// For a shell's completion: the words that could stand for the last of these, whatever it begins
/// with. `:files` among them stands for the names of files.
std::vector<std::string> completions(std::span<const std::string> words);

}  // namespace tryst::sim::detail
