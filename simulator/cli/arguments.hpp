#pragma once

#include "cli/grammar.hpp"

namespace tryst::sim::detail {

/// Puts the words that follow the command into the request. Throws `model_error`.
void read_arguments(const command& chosen, std::span<const std::string> words, request& into);

/// Throws the `model_error` for a first word that is no command.
[[noreturn]] void refuse_first_word(std::span<const std::string> words);

}  // namespace tryst::sim::detail
