"""Starts ranks under Open MPI, on this machine alone."""
import os
from dataclasses import dataclass
from pathlib import Path

from .harness import Program

SHARED_MEMORY, TCP = "vader", "tcp"


def mpirun(ranks: int, carrier: str = SHARED_MEMORY, **settings: str) -> list[str]:
    """Each rank has a core of its own, if there are enough."""
    settings = {"pml": "ob1", "btl": f"self,{carrier}", "btl_tcp_if_include": "lo",
                "oob_tcp_if_include": "lo", **settings}
    crowded = ranks > len(os.sched_getaffinity(0))
    return ["mpirun", "-n", str(ranks),
            *(["--oversubscribe", "--bind-to", "none"] if crowded else []),
            *(["--allow-run-as-root"] if os.geteuid() == 0 else []),
            *(word for setting in settings.items() for word in ("--mca", *setting))]


@dataclass(frozen=True)
class OnTwoRanks(Program):
    carrier: str = SHARED_MEMORY

    def command(self, folder: Path) -> list[str]:
        return [*mpirun(2, self.carrier), *super().command(folder)]


def on_two_ranks(alone: Program, carrier: str = SHARED_MEMORY) -> Program:
    """Gives a command of tryst to tryst-mpi."""
    return OnTwoRanks("tryst_mpi_program", alone.arguments, file="tryst-mpi", figure=alone.figure,
                      carrier=carrier)
