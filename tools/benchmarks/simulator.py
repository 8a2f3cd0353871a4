"""The simulator beside ns-3 and beside itself, with statistics and the digest on."""
import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from .harness import Benchmark, Peer, Program, TwoAtOnce, seconds_and_peak

BEST = "--protocol auto"
SEQUENTIAL = "--protocol sequential"
WARPED = "--protocol time-warp --processors 2"
SCANNED = "--protocol recurrence --processors"


def ours(arguments: str, figure: Callable[[Any], float]) -> Program:
    return Program("tryst_program", ["run", *arguments.split(), "--json"], file="tryst",
                   figure=lambda text: figure(json.loads(text)))


def event_rate(arguments: str) -> Program:
    return ours(arguments, lambda run: float(run["events"] / run["wall_seconds"]))


def message_rate(arguments: str) -> Program:
    return ours(arguments, lambda run: float(
        (run["sync"]["real_messages"] + run["sync"]["null_messages"]) / run["wall_seconds"]))


@dataclass(frozen=True)
class WholeRun(Program):
    """The seconds or the peak MiB of the whole program, loading and reporting included."""

    of_memory: bool = False
    divisor: float = 1

    def measure(self, folder: Path) -> float:
        seconds, mebibytes = seconds_and_peak(
            [str(folder / "bin" / (self.file or "tryst")), *self.arguments])
        return (mebibytes if self.of_memory else seconds) / self.divisor


def whole(command: str) -> Program:
    return WholeRun("tryst_program", command.split())


def whole_run(arguments: str, of_memory: bool = False, divisor: float = 1) -> Program:
    return WholeRun("tryst_program", ["run", *arguments.split()], of_memory=of_memory,
                    divisor=divisor)


@dataclass(frozen=True)
class Phold:
    """One size of PHOLD, for tryst and for ns-3."""

    nodes: int = 1024
    until: int = 500
    lookahead: float = 0.1

    def __str__(self) -> str:
        return f"phold --set n={self.nodes} --set lookahead={self.lookahead} --until {self.until}"

    def on_ns3(self, times_better: float) -> Peer:
        """At the larger sizes Heap is much the slower, and takes too long."""
        schedulers = ["PriorityQueue"] + (["Heap"] if self.nodes <= 1024 else [])
        sizes = [str(self.until), str(self.nodes), str(self.lookahead)]
        return Peer("ns-3", [Program("bench_ns3_phold", [scheduler, *sizes], label=scheduler)
                             for scheduler in schedulers], times_better)


def on_two_threads(name: str, model: str, protocol: str, best: str = BEST) -> Benchmark:
    """Two separate runs share nothing, so they show what the machine's second core is worth."""
    alone = event_rate(f"{model} {best}")
    twice = TwoAtOnce(alone.target, alone.arguments, file=alone.file, figure=alone.figure)
    return Benchmark(name, "events/s", event_rate(f"{model} --protocol {protocol} --processors 2"),
                     [Peer("the best on one core", [alone]),
                      Peer("two of those at once", [twice], 0.9)], is_rate=True)


def large_phold(name: str, model: Phold) -> list[Benchmark]:
    return [Benchmark(name, "events/s", event_rate(f"{model} {BEST}"), [model.on_ns3(4)],
                      is_rate=True, most_repeats=3),
            Benchmark(f"{name}-memory", "KiB/node",
                      whole_run(f"{model} {BEST} --json", True, model.nodes / 1024),
                      at_most=2, most_repeats=1)]


def grown(name: str, large: str, small: str) -> Benchmark:
    return Benchmark(name, "events/s", event_rate(f"{large} {BEST}"),
                     [Peer("1,024 servers", [event_rate(f"{small} {BEST}")], times_worse=2)],
                     is_rate=True)


def large_models() -> list[Benchmark]:
    tight = Phold(65_536, 10, lookahead=0)
    grid = "jackson-grid --warmup 0 --set side="
    ring = "ring --until 0.000001 --warmup 0 --set n="
    released = WholeRun("bench_release", ["run", *f"{ring}1000000".split()], file="tryst-0.1")

    def tenth(of_memory: bool) -> Peer:
        return Peer("10 times a ring of 100,000", [whole_run(f"{ring}100000", of_memory, 0.1)],
                    times_worse=1.3)

    return [
        *large_phold("large-phold", Phold(65_536, 20)),
        *large_phold("huge-phold", Phold(262_144, 10)),
        grown("large-tandems", "tandems --set lines=256 --set length=256 --until 400",
              "tandems --until 25600"),
        grown("large-grid", f"{grid}256 --until 250", f"{grid}32 --until 16000"),
        Benchmark("large-no-lookahead", "events/s", event_rate(f"{tight} {BEST}"),
                  [tight.on_ns3(2)], is_rate=True, most_repeats=3),
        Benchmark("large-time-warp", "events/s", event_rate(f"{tight} {WARPED}"),
                  [Peer("the best on one core", [event_rate(f"{tight} {BEST}")], 1.3)],
                  is_rate=True),
        on_two_threads("large-window", str(Phold(65_536, 20)), "window"),
        on_two_threads("large-null-message", str(Phold(65_536, 20)), "null-message"),
        Benchmark("large-ring-time", "s", whole_run(f"{ring}1000000"),
                  [Peer("release 0.1", [released], 2), tenth(False)]),
        Benchmark("large-ring-memory", "MiB", whole_run(f"{ring}1000000", True), [tenth(True)],
                  at_most=400, most_repeats=1),
    ]


def benchmarks() -> list[Benchmark]:
    phold, ns3 = str(Phold()), Phold().on_ns3
    tight = str(Phold(until=40, lookahead=0))
    cautious = [replace(event_rate(f"{tight} --processors 2 --protocol {each}"), label=each)
                for each in ("window", "null-message", "deadlock-recovery")]
    precise = f"poisson-tandem --set load=0.8 --until inf --precision 0.01 {SEQUENTIAL} --cores"
    regions = "adhoc jackson-grid --until 14400 --processors"
    mm1, mux = "mm1 --until 3e7", "multiplexer --until 2e7"
    return [
        Benchmark("phold", "events/s", event_rate(f"{phold} {BEST}"), [ns3(3.5)], is_rate=True),
        Benchmark("phold-sequential", "events/s", event_rate(f"{phold} {SEQUENTIAL}"), [ns3(2.5)],
                  is_rate=True),
        on_two_threads("phold-window", phold, "window"),
        on_two_threads("phold-null-message", phold, "null-message"),
        on_two_threads("tandems", "tandems", "null-message"),
        Benchmark("node-grain", "messages/s", message_rate("ring --until 1e6"), [ns3(1.5)],
                  is_rate=True),
        Benchmark("time-warp", "events/s", event_rate(f"{phold} {WARPED}"),
                  [ns3(1.6), Peer("sequential", [event_rate(f"{phold} {SEQUENTIAL}")], 1)],
                  is_rate=True),
        Benchmark("no-lookahead", "events/s", event_rate(f"{tight} {WARPED}"),
                  [Peer("conservative", cautious, 3)], is_rate=True, most_repeats=3),
        Benchmark("mm1", "events/s", event_rate(f"{mm1} {SCANNED} 1"),
                  [Peer("sequential", [event_rate(f"{mm1} {SEQUENTIAL}")], 3)], is_rate=True),
        on_two_threads("mm1-threads", mm1, "recurrence", best=f"{SCANNED} 1"),
        Benchmark("multiplexer", "events/s", event_rate(f"{mux} {SCANNED} 2"),
                  [Peer("sequential", [event_rate(f"{mux} {SEQUENTIAL}")], 3)], is_rate=True),
        Benchmark("process-node", "ns/job", Program("bench_process_node", ["process"]),
                  [Peer("built-in server", [Program("bench_process_node", ["server"])],
                        times_worse=3)]),
        Benchmark("billion-jobs", "MiB", whole_run(f"mm1 --until 1e9/0.9 {SCANNED} 2", True),
                  [Peer("ten million", [whole_run(f"mm1 --until 1e7/0.9 {SCANNED} 2", True)],
                        times_worse=1.1)], most_repeats=1),
        Benchmark("adhoc", "s", whole(f"{regions} 2"),
                  [Peer("1 thread", [whole(f"{regions} 1")], 1.6)], most_repeats=3),
        Benchmark("long-run", "MiB", whole_run("phold --processors 2 --until 2000", True),
                  [Peer("a tenth as long", [whole_run("phold --processors 2 --until 200", True)],
                        times_worse=1.1)], most_repeats=1),
        *large_models(),
        Benchmark("replications", "s", whole_run(f"{precise} 2"),
                  [Peer("1 core", [whole_run(f"{precise} 1")], 1.8)]),
    ]
