// Nanoseconds for a round trip between two ranks in plain MPI. The argument is `send`, or `ssend`
// for a send that waits for its receive, as a rendezvous does.
#include <mpi.h>

#include <string_view>

#include "measure.hpp"

constexpr long trips = 100'000;

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  bench::require(argc == 2, "give 'send' or 'ssend'");
  const auto send = std::string_view(argv[1]) == "ssend" ? MPI_Ssend : MPI_Send;
  int own = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &own);
  const auto travel = [&](long count) {
    for (long i = 0, got = 0; i < count; ++i) {
      if (own == 0) send(&i, 1, MPI_LONG, 1, 0, MPI_COMM_WORLD);
      MPI_Recv(&got, 1, MPI_LONG, 1 - own, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      if (own == 1) send(&got, 1, MPI_LONG, 0, 0, MPI_COMM_WORLD);
      bench::require(got == i, "miscounted");
    }
  };
  travel(trips / 100);
  own == 0 ? bench::print_nanoseconds_each(trips, [&] { travel(trips); }) : travel(trips);
  MPI_Finalize();
}
