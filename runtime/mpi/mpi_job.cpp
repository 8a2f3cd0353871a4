#include "mpi/mpi_job.hpp"

#include <pthread.h>

#include <csignal>
#include <cstdlib>
#include <limits>
#include <locale>
#include <sstream>
#include <thread>
#include <tryst/errors.hpp>

#include "mpi/mpi_turn.hpp"

namespace tryst::detail {
namespace {

constexpr std::int64_t unset_timeout = -1;
constexpr std::int64_t bad_timeout = std::numeric_limits<std::int64_t>::max();

/// In milliseconds.
std::int64_t timeout_from_environment() {
  const char* const text = std::getenv("TRYST_RANK_TIMEOUT");
  if (text == nullptr || *text == '\0') return unset_timeout;
  std::istringstream words(text);
  words.imbue(std::locale::classic());
  double seconds = 0;
  if (!(words >> seconds) || !words.eof()) return bad_timeout;
  if (seconds != 0 && !(seconds >= 1 && seconds <= 1e6)) return bad_timeout;
  return static_cast<std::int64_t>(seconds * 1000);
}

/// Threads that start while this lives get no signals, which are thus left to the program's own.
class held_signals {
 public:
  held_signals() noexcept {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before_);
  }
  held_signals(const held_signals&) = delete;
  held_signals& operator=(const held_signals&) = delete;
  ~held_signals() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_{};
};

void finalize_mpi() {
#if defined(MPICH_NUMVERSION) && MPICH_NUMVERSION < 40200000
  // Over UCX's TCP, a rank of this MPICH stops answering once its own goodbyes are answered. So
  // one that answers from an earlier call of MPI would then wait for ever. All must have made
  // their last call before any says goodbye.
  if (ask(MPI_Comm_size, MPI_COMM_WORLD) > 1) {
    MPI_Barrier(MPI_COMM_WORLD);
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
  }
#endif
  MPI_Finalize();
}

}  // namespace

mpi_job::mpi_job(int* argc, char*** argv) {
  int has_begun = 0;
  int has_finished = 0;
  MPI_Initialized(&has_begun);
  MPI_Finalized(&has_finished);
  if (has_finished != 0) throw usage_error("MPI has ended, and a program can start it only once");
  int granted = 0;
  has_started_mpi_ = has_begun == 0;
  if (has_started_mpi_) {
    MPI_Init_thread(argc, argv, MPI_THREAD_SERIALIZED, &granted);
    if (granted < MPI_THREAD_SERIALIZED)
      objection_ = "this MPI does not allow a program to have threads";
  } else {
    // The program's own calls do not wait for their turn.
    MPI_Query_thread(&granted);
    if (granted < MPI_THREAD_MULTIPLE)
      objection_ = "MPI has been started already, and not with MPI_THREAD_MULTIPLE";
  }
  if (!objection_.empty()) return;

  // A launcher may pass the variable to only some of the ranks.
  std::int64_t timeout = timeout_from_environment();
  carry_out(MPI_Iallreduce, MPI_IN_PLACE, &timeout, 1, MPI_INT64_T, MPI_MAX, MPI_COMM_WORLD);
  if (timeout == bad_timeout) {
    objection_ = "TRYST_RANK_TIMEOUT must be from 1 to 1000000 seconds, or 0 for no limit";
  } else if (timeout != 0 && ask(MPI_Comm_size, MPI_COMM_WORLD) > 1) {
    const held_signals from_its_thread;
    heartbeat_.emplace(std::chrono::milliseconds(timeout == unset_timeout ? 60'000 : timeout));
  }
}

mpi_job::~mpi_job() {
  if (!has_met_) meet(std::chrono::steady_clock::duration::max());
  if (heartbeat_) heartbeat_->leave();
  if (has_started_mpi_) finalize_mpi();
}

std::unique_ptr<mpi_transport> mpi_job::connect() const {
  return std::make_unique<mpi_transport>(duplicate(MPI_COMM_WORLD));
}

bool mpi_job::meet(std::chrono::steady_clock::duration patience) {
  const auto since = std::chrono::steady_clock::now();
  MPI_Request meeting{};
  in_turn(MPI_Ibarrier, MPI_COMM_WORLD, &meeting);
  poll_until([&] {
    in_turn([&] { has_met_ = has_ended(meeting); });
    return has_met_ || std::chrono::steady_clock::now() - since > patience;
  });
  return has_met_;
}

void mpi_job::abort(int code) { in_turn(MPI_Abort, MPI_COMM_WORLD, code); }

}  // namespace tryst::detail
