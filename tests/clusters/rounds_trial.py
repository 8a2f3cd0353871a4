"""Prints the time of a round of `window` on two ranks, as their link gets slower."""
import json
import statistics
from contextlib import nullcontext
from typing import Any

import hosts
from hosts import PROGRAMS
from slow_link import ON_ANOTHER, ON_ONE_CORE, SlowLinkTest

# In microseconds, each way. With none there is no relay either.
DELAYS = (None, 25, 100, 1000, 5000)
# PHOLD's number of nodes, and a length of run in which the start counts for little.
SIZES = {64: 200, 1024: 200, 65536: 10}
REPEATS = 3


def print_row(*cells: str) -> None:
    print("".join(f"{cell:>15}" for cell in cells), flush=True)


class Rounds(SlowLinkTest):
    def phold(self, nodes: int, ranks: int) -> Any:
        run = (f"'{PROGRAMS}/tryst-mpi' run phold --set n={nodes} --until {SIZES[nodes]} "
               "--protocol window --processors 1 --json")
        each = [f"--host first {ON_ONE_CORE} {run}", f"--host second {ON_ANOTHER} {run}"]
        return json.loads(self.run_on("first", "mpirun --bind-to none " + " : ".join(each[:ranks])))

    def test_a_delay_changes_the_time_of_a_round_and_not_the_result(self) -> None:
        alone = {nodes: [self.phold(nodes, 1) for _ in range(REPEATS)] for nodes in SIZES}
        rounds: dict[int, int] = {}

        def one_round(nodes: int, runs: list[Any]) -> str:
            seconds = statistics.median(run["wall_seconds"] for run in runs)
            return f"{1e6 * seconds / rounds[nodes]:,.0f}"

        print(f"\nA round of phold under window, in microseconds; the median of {REPEATS} runs")
        print_row("delay each way", "round trip", *(f"{nodes:,} nodes" for nodes in SIZES))
        for delay in DELAYS:
            with nullcontext() if delay is None else self.delayed(delay / 1e6):
                cells = [f"{delay or 'none'}", f"{1e6 * self.round_trip():,.0f}"]
                for nodes in SIZES:
                    runs = [self.phold(nodes, 2) for _ in range(REPEATS)]
                    self.assertEqual({run["digest"] for run in runs}, {alone[nodes][0]["digest"]})
                    rounds[nodes] = runs[0]["sync"]["windows"]
                    cells.append(one_round(nodes, runs))
                print_row(*cells)
        print_row("on one rank", "", *(one_round(nodes, alone[nodes]) for nodes in SIZES))
        print_row("rounds", "", *(str(rounds[nodes]) for nodes in SIZES))


if __name__ == "__main__":
    hosts.main()
