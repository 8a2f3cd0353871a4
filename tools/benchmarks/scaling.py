"""What it costs ranks to talk: their speed beside threads, and the messages of one window."""
import json
import math
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from .harness import (LONGEST_RUN_SECONDS, Benchmark, Measurement, Peer, Program, Row, on_one_core,
                      show, verdict)
from .mpirun import TCP, mpirun, on_two_ranks
from .simulator import SEQUENTIAL, Phold, event_rate


def beside_threads(name: str, model: Phold, protocol: str) -> Benchmark:
    run = f"{model} --protocol {protocol}"
    return Benchmark(name, "events/s", on_two_ranks(event_rate(run)),
                     [Peer("2 threads", [event_rate(f"{run} --processors 2")], 0.9)], is_rate=True)


def adhoc(name: str, model: str) -> Benchmark:
    def with_threads(count: int) -> Program:
        arguments = f"adhoc {model} --replications 2 --processors {count} --json".split()
        return Program("tryst_program", arguments, file="tryst",
                       figure=lambda text: float(json.loads(text)["wall_seconds"]))

    return Benchmark(name, "s", on_two_ranks(with_threads(1)),
                     [Peer("1 thread", [with_threads(1)], 1.5),
                      Peer("2 threads", [with_threads(2)])], most_repeats=3)


def messages_sent(profile: Path) -> int:
    """Open MPI marks the program's own messages E, and those of its collectives I."""
    rows = (line.split("\t") for line in profile.read_text().splitlines())
    return sum(int(row[4].split()[0]) for row in rows if row[0] in ("E", "I"))


def count_messages(program: Path, ranks: int, until: int) -> tuple[int, list[int]]:
    """Runs a ring on this machine alone. Gives its windows, and the messages of each rank."""
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [*mpirun(ranks, pml="ob1,monitoring", pml_monitoring_enable="2",
                     pml_monitoring_enable_output="3", pml_monitoring_filename=f"{folder}/of"),
             str(program), *f"run ring --set n={16 * ranks} --warmup 0 --until {until}".split(),
             "--protocol", "window", "--json"],
            stdout=subprocess.PIPE, text=True, check=True, timeout=LONGEST_RUN_SECONDS)
        profiles = [Path(folder, f"of.{rank}.prof") for rank in range(ranks)]
        if not all(each.exists() for each in profiles):
            raise subprocess.SubprocessError("counting messages needs Open MPI's monitoring")
        return json.loads(done.stdout)["sync"]["windows"], list(map(messages_sent, profiles))


@dataclass(frozen=True)
class MessagesOfAWindow:
    """All that the busiest rank sends. The target allows one envelope and one reduction."""

    name: str = "window-messages"

    def targets(self) -> set[str]:
        return {"tryst_mpi_program"}

    def run(self, folder: Path, repeats: int) -> list[Row]:
        rows: list[Row] = []
        for ranks in (4, 8, 16, 32):
            # The difference between two runs leaves out the start and the end.
            (few, fewer), (many, more) = (
                count_messages(folder / "bin" / "tryst-mpi", ranks, until) for until in (10, 110))
            most = round(max(b - a for a, b in zip(fewer, more)) / (many - few), 1)
            limit = 1 + math.log2(ranks)
            rows.append(("" if rows else self.name, f"{ranks} ranks", show(most, "messages"), "",
                         f"at most {limit:g}", verdict(most <= limit)))
        return rows


def benchmarks() -> list[Measurement]:
    switch = event_rate("atm-switch --until 5e7 --protocol recurrence --processors 1")
    return [
        Benchmark("mpi", "events/s", on_two_ranks(event_rate(str(Phold()))),
                  on_one_core("sequential", event_rate(f"{Phold()} {SEQUENTIAL}"), 1.6),
                  is_rate=True),
        *(beside_threads(f"{size}ranks-{protocol}", model, protocol)
          for size, model in (("", Phold()), ("large-", Phold(65_536, 20)))
          for protocol in ("window", "null-message")),
        Benchmark("recurrence-ranks", "events/s", on_two_ranks(switch, TCP),
                  on_one_core("one rank", switch, 1.6), is_rate=True),
        adhoc("adhoc-ranks", "examples/simulator/forty-regions.yaml --until 14400"),
        adhoc("adhoc-ranks-large", "jackson-grid --set side=32 --regions 64 --copies 4 "
                                   "--until 1200 --warmup 900"),
        MessagesOfAWindow(),
    ]
