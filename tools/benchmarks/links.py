"""A round trip over the runtime's links between two ranks, beside plain MPI."""
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .harness import LONGEST_RUN_SECONDS, Benchmark, Peer, Program


@dataclass(frozen=True)
class OnTwoRanks(Program):
    """Under Open MPI, on this machine alone."""

    carrier: str = "vader"  # shared memory

    def measure(self, folder: Path) -> float:
        as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
        done = subprocess.run(
            ["mpirun", *as_root, "-n", "2", "--bind-to", "none", "--mca", "pml", "ob1",
             "--mca", "btl", f"self,{self.carrier}", "--mca", "btl_tcp_if_include", "lo",
             "--mca", "oob_tcp_if_include", "lo", str(folder / "bin" / self.target),
             *self.arguments],
            stdout=subprocess.PIPE, text=True, check=True, timeout=LONGEST_RUN_SECONDS)
        return float(done.stdout)


def round_trip(name: str, carrier: str) -> Benchmark:
    """MPI_Ssend waits for its receive, as a rendezvous does, and MPI_Send does not."""
    peers = [Peer(f"MPI_{call.title()}",
                  [OnTwoRanks("bench_mpi_round_trip", [call], carrier=carrier)])
             for call in ("ssend", "send")]
    return Benchmark(name, "ns", OnTwoRanks("bench_tryst_rank_round_trip", ["0"], carrier=carrier),
                     peers, most_repeats=3)


def benchmarks() -> list[Benchmark]:
    return [round_trip("rank-round-trip", "vader"), round_trip("rank-round-trip-tcp", "tcp")]
