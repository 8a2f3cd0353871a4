// The commands of tryst, with help on the ring, and with its two models known by name.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>
#include <string>
#include <tryst/sim/cli.hpp>
#include <vector>

namespace ring {

inline constexpr const char* help =
    R"(The slotted ring of Cheung (1986). A unit of time is one slot, and a hop takes one.
Usage: tryst-slotted-ring COMMAND MODEL [FLAGS]

It has the commands and flags of tryst, such as run, compare and sweep. Each has a --help.

MODEL is a file of your own, or one of these:
  slotted-ring    n terminals and their hosts. --set takes n, command_priority and reply_priority
  four-stations   four packets, two of which find their slots full. --set takes priority

A model may use these kinds of node. The first output of each is the ring.
  hosts       size, service, priority
  terminals   first, size, thinking, priority; then three sinks: response, gap, gaps over 84
  station     address, and the lists times, to, priorities; then a sink

Priorities are from 0 to 3. A waiting packet takes the slot of one that has a lower priority.

Try: tryst-slotted-ring run slotted-ring --set n=4 --until 1e6
)";

/// The file that a shell would run for this word.
inline std::filesystem::path find_program(const std::string& word) {
  const char* const path = std::getenv("PATH");  // NOLINT(concurrency-mt-unsafe)
  std::istringstream folders(path != nullptr && word.find('/') == std::string::npos ? path : "");
  std::error_code error;
  for (std::string folder; std::getline(folders, folder, ':');) {
    const std::filesystem::path file = std::filesystem::path(folder) / word;
    if (std::filesystem::is_regular_file(file, error)) return canonical(file, error);
  }
  return std::filesystem::canonical(word, error);
}

/// Where the model of this name is installed, or else the word itself.
inline std::string find_model(const std::string& program, const std::string& word) {
  namespace fs = std::filesystem;
  std::error_code error;
  if ((word != "slotted-ring" && word != "four-stations") || fs::is_regular_file(word, error))
    return word;
  std::string file = word + ".yaml";
  std::replace(file.begin(), file.end(), '-', '_');
  const fs::path folder = find_program(program).parent_path() / RING_MODELS_FROM_PROGRAM;
  return (folder / file).lexically_normal().string();
}

inline int command_line(std::vector<std::string> words, const tryst::sim::kind_registry& kinds) {
  if (words.size() < 2) {
    std::cerr << help;
    return 2;
  }
  if (words.size() == 2 && (words[1] == "--help" || words[1] == "-h" || words[1] == "help")) {
    std::cout << help;
    return 0;
  }
  const std::string given_last = words.back();
  for (std::size_t at = 2; at < words.size(); ++at) {
    const std::string& before = words[at - 1];
    const bool may_be_a_value = before.starts_with('-') && before.find('=') == std::string::npos;
    if (!may_be_a_value) words[at] = find_model(words[0], words[at]);
  }
  // tryst's own `show` knows only the models that come with tryst.
  if (words.size() == 3 && words[1] == "show" && words[2] != given_last) {
    if (std::ifstream file(words[2]); file) return (std::cout << file.rdbuf()).flush() ? 0 : 1;
  }
  std::vector<const char*> arguments(words.size());
  std::transform(words.begin(), words.end(), arguments.begin(),
                 [](const std::string& each) { return each.c_str(); });
  return tryst::sim::command_line(static_cast<int>(arguments.size()), arguments.data(), kinds);
}

}  // namespace ring
