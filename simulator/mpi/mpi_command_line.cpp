#include <iostream>
#include <sstream>
#include <thread>
#include <tryst/sim/mpi.hpp>

#include "base/held_sigterm.hpp"
#include "base/stopwatch.hpp"
#include "cli/commands.hpp"
#include "mpi/mpi_cluster.hpp"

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

/// Returns false if this rank has failed and the others do not come: its error was its own.
bool meet_the_others(bool has_failed) {
  MPI_Request meeting{};
  MPI_Ibarrier(MPI_COMM_WORLD, &meeting);
  for (const stopwatch waited; !has_ended(meeting);
       std::this_thread::sleep_for(std::chrono::milliseconds(1))) {
    if (has_failed && waited.seconds() > 5) return false;
  }
  return true;
}

}  // namespace

int mpi_command_line(int argc, char** argv, const kind_registry& kinds) {
  int granted = 0;
  {
    const held_sigterm from_the_threads_of_mpi;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &granted);
  }
  int code = exit_code::failed;
  {
    MPI_Comm own{};
    MPI_Comm_dup(MPI_COMM_WORLD, &own);
    mpi_cluster world(own);
    std::optional<muffled> output;
    std::optional<muffled> errors;
    if (world.rank != 0) {
      output.emplace(std::cout);
      errors.emplace(std::cerr);
    }
    if (granted < MPI_THREAD_FUNNELED) {
      std::cerr << "error: this MPI does not allow a program to have threads\n";
    } else {
      code = run_command_line(argc, argv, kinds, world);
    }
    if (!meet_the_others(code == exit_code::bad_input || code == exit_code::failed)) {
      if (errors) errors->release();
      MPI_Abort(MPI_COMM_WORLD, code);
    }
    if (world.rank != 0) code = exit_code::finished;
  }
  MPI_Finalize();
  return code;
}

}  // namespace tryst::sim
