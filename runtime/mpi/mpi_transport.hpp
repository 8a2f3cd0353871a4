// The transport over MPI, for the runtime's links and for the simulator. No send waits or is
// assumed buffered. MPI's own errors end the job, as they do by default.
#pragma once

#include <mpi.h>

#include <array>
#include <list>
#include <map>
#include <memory>
#include <span>

#include "ranks/transport.hpp"

namespace tryst::detail {

class mpi_transport final : public transport {
 public:
  using bytes_by_rank = std::map<std::uint32_t, std::string>;

  /// Collective. Frees the communicator in the end.
  explicit mpi_transport(MPI_Comm own);
  ~mpi_transport() override;

  void send(int to, std::string bytes) override;
  std::optional<std::string> poll() override;
  void begin_reduce(std::size_t lane, numbers own, fold how) override;
  std::optional<numbers> reduced(std::size_t lane) override;
  void tell(int to, std::string bytes) override;
  std::string hear(int from) override;
  void broadcast(std::string& bytes, int root) override;

  /// Collective. Folds each number with those at the same place on the other ranks.
  void reduce(std::span<std::int64_t> values, fold how);
  /// Collective. Hands each rank the bytes that are meant for it, and gives what the others meant
  /// for this one. Ranks with nothing for each other send nothing.
  bytes_by_rank exchange(const bytes_by_rank& leaving);
  /// Collective. Gives each rank's bytes to the first `listeners` ranks, and nothing to the others.
  std::vector<std::string> gather(std::string own, int listeners);
  /// Collective. Gives the transport of the ranks that name the same group.
  std::unique_ptr<mpi_transport> split(int group);

 private:
  struct transfer {
    std::string bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  /// MPI matches the collective calls of a communicator by their order, so each lane has its own.
  struct reduction {
    MPI_Comm ranks = MPI_COMM_NULL;
    numbers values;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  void post(std::string bytes, int to, int tag);
  void forget_sent();
  std::optional<std::size_t> take_piece(int from, int tag, bytes_by_rank& come);

  MPI_Comm ranks_;
  std::list<transfer> sending_;  ///< Touched only during a turn.
  std::list<transfer> receiving_;
  std::array<reduction, lanes> lanes_;
  MPI_Datatype mixed_numbers_ = MPI_DATATYPE_NULL;
  MPI_Op mixed_fold_ = MPI_OP_NULL;
  bool is_odd_exchange_ = false;
};

}  // namespace tryst::detail
