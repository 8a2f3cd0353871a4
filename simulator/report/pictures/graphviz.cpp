#include "report/pictures/graphviz.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <memory>
#include <system_error>
#include <tryst/sim/errors.hpp>

#include "file/text_input.hpp"

// POSIX puts this in no header.
extern char** environ;

namespace tryst::sim::detail {
namespace {

using scratch_file = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

[[noreturn]] void fail(int error) {
  throw run_error("cannot run Graphviz's 'dot': " + (error == ENOENT
                                                         ? "it is not installed"
                                                         : std::generic_category().message(error)));
}

/// Files, unlike pipes, cannot fill and leave each program waiting for the other.
scratch_file holding(std::string_view text) {
  scratch_file file(std::tmpfile(), std::fclose);
  if (!file || std::fwrite(text.data(), 1, text.size(), file.get()) != text.size() ||
      std::fseek(file.get(), 0, SEEK_SET) != 0) {
    fail(errno);
  }
  return file;
}

std::string contents_of(const scratch_file& file) {
  std::rewind(file.get());
  std::string text;
  std::array<char, 16384> block{};
  while (const std::size_t got = std::fread(block.data(), 1, block.size(), file.get()))
    text.append(block.data(), got);
  return text;
}

}  // namespace

std::string run_graphviz(std::string_view graph, const std::string& format) {
  const scratch_file input = holding(graph);
  const scratch_file output = holding("");
  const scratch_file complaints = holding("");
  // With this signal ignored, as it is here, `dot` could leave a picture cut short and not say so.
  sigset_t fatal;
  sigemptyset(&fatal);
  sigaddset(&fatal, SIGXFSZ);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigdefault(&attributes, &fatal);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, fileno(input.get()), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(output.get()), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(complaints.get()), STDERR_FILENO);
  std::string program = "dot";
  std::string flag = "-T" + format;
  const std::array<char*, 3> arguments{program.data(), flag.data(), nullptr};
  pid_t child = 0;
  const int error = posix_spawnp(&child, "dot", &actions, &attributes, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  if (error != 0) fail(error);
  int status = 0;
  while (waitpid(child, &status, 0) == -1) {
    if (errno != EINTR) fail(errno);
  }
  if (std::string drawn = contents_of(output); status == 0 && !drawn.empty()) return drawn;
  const std::string why =
      WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : excerpt(trimmed(contents_of(complaints)));
  throw run_error("Graphviz's 'dot' could not draw the network" + (why.empty() ? "" : ": " + why));
}

}  // namespace tryst::sim::detail
