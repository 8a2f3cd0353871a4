#include <iostream>
#include <sstream>
#include <tryst/sim/mpi.hpp>

#include "base/held_sigterm.hpp"
#include "cli/commands.hpp"
#include "mpi/mpi_cluster.hpp"
#include "mpi/mpi_job.hpp"

namespace tryst::sim {
namespace {

using namespace detail;

/// While this lives, what is printed to the stream is kept and not shown.
class muffled {
 public:
  explicit muffled(std::ostream& stream) : stream_(stream), real_(stream.rdbuf(&kept_)) {}
  muffled(const muffled&) = delete;
  muffled& operator=(const muffled&) = delete;
  ~muffled() { stream_.rdbuf(real_); }

  void release() { std::ostream(real_) << kept_.view() << std::flush; }

 private:
  std::stringbuf kept_;
  std::ostream& stream_;
  std::streambuf* real_;
};

}  // namespace

int mpi_command_line(int argc, char** argv, const kind_registry& kinds) {
  using tryst::detail::mpi_job;
  std::optional<mpi_job> job;
  {
    const held_sigterm from_the_threads_of_mpi;
    job.emplace(&argc, &argv);
  }
  mpi_cluster world(job->connect());
  std::optional<muffled> output;
  std::optional<muffled> errors;
  if (world.rank != 0) {
    output.emplace(std::cout);
    errors.emplace(std::cerr);
  }
  int code = exit_code::bad_input;
  if (job->objection().empty()) {
    code = run_command_line(argc, argv, kinds, world);
  } else {
    std::cerr << "error: " << job->objection() << '\n';
  }
  // If this rank has failed and the others do not come, its error was its own.
  const bool has_failed = code == exit_code::bad_input || code == exit_code::failed;
  if (!job->meet(has_failed ? std::chrono::seconds(5)
                            : std::chrono::steady_clock::duration::max())) {
    if (errors) errors->release();
    mpi_job::abort(code);
  }
  return world.rank == 0 ? code : exit_code::finished;
}

}  // namespace tryst::sim
