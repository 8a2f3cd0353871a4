"""A round trip over the runtime's links between two ranks, beside plain MPI."""
from .harness import Benchmark, Peer
from .mpirun import SHARED_MEMORY, TCP, OnTwoRanks


def round_trip(name: str, carrier: str) -> Benchmark:
    """MPI_Ssend waits for its receive, as a rendezvous does, and MPI_Send does not."""
    peers = [Peer(f"MPI_{call.title()}",
                  [OnTwoRanks("bench_mpi_round_trip", [call], carrier=carrier)])
             for call in ("ssend", "send")]
    return Benchmark(name, "ns", OnTwoRanks("bench_tryst_rank_round_trip", ["0"], carrier=carrier),
                     peers, most_repeats=3)


def benchmarks() -> list[Benchmark]:
    return [round_trip("rank-round-trip", SHARED_MEMORY), round_trip("rank-round-trip-tcp", TCP)]
