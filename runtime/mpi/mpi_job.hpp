// This program's part in an MPI job: starts MPI, watches that the other ranks are in reach, and
// ends MPI. A program that has started MPI itself also ends it.
#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>

#include "mpi/heartbeat.hpp"
#include "mpi/mpi_transport.hpp"

namespace tryst::detail {

class mpi_job {
 public:
  /// Collective. Both may be null.
  mpi_job(int* argc, char*** argv);
  mpi_job(const mpi_job&) = delete;
  mpi_job& operator=(const mpi_job&) = delete;
  /// Collective.
  ~mpi_job();

  /// Why the job must not be used, or nothing. It is the same on every rank.
  const std::string& objection() const noexcept { return objection_; }

  /// Collective. Gives a new transport between all the ranks.
  std::unique_ptr<mpi_transport> connect() const;

  /// Collective, and the last such call. Returns false if the others have not come in time.
  bool meet(std::chrono::steady_clock::duration patience);

  /// Ends every rank at once.
  static void abort(int code);

 private:
  bool has_started_mpi_ = false;
  bool has_met_ = false;
  std::string objection_;
  std::optional<heartbeat> heartbeat_;
};

}  // namespace tryst::detail
