"""Builds programs, runs them in turn, and tabulates their figures against targets."""
import argparse
import math
import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

ROOT = Path(__file__).resolve().parents[2]
LONGEST_RUN_SECONDS = 300

# A program's peak memory counts that of whatever started it, so a small process does that.
WATCH = """
import os, sys, time
began = time.monotonic()
quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ,
                                            file_actions=quiet), 0)
print(time.monotonic() - began, usage.ru_maxrss)
sys.exit(status != 0)
"""


def seconds_and_peak(command: Sequence[str]) -> tuple[float, float]:
    """The peak is in MiB, and is the greatest among the command and those that it waits for."""
    done = subprocess.run([sys.executable, "-S", "-c", WATCH, *command], stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE, text=True, check=True)
    seconds, kibibytes = map(float, done.stdout.split())
    return seconds, kibibytes / 1024


@dataclass(frozen=True)
class Program:
    """One way to get one figure."""

    target: str  # in CMake
    arguments: Sequence[str] = ()
    environment: Mapping[str, str] = field(default_factory=dict)
    label: str = ""  # tells it from a peer's other variants
    file: str = ""  # in bin/, if that is not the target's name
    figure: Callable[[str], float] = float  # from its standard output

    def command(self, folder: Path) -> list[str]:
        return [str(folder / "bin" / (self.file or self.target)), *self.arguments]

    def measure(self, folder: Path) -> float:
        done = subprocess.run(
            self.command(folder), env={**os.environ, **self.environment}, cwd=ROOT,
            stdout=subprocess.PIPE, text=True, check=True, timeout=LONGEST_RUN_SECONDS)
        return self.figure(done.stdout)


@dataclass(frozen=True)
class Peer:
    """A rival, which is judged by the best of its variants."""

    name: str
    variants: Sequence[Program]
    times_better: float | None = None  # a target: we are at least this many times as good
    times_worse: float | None = None  # a target: we cost at most this many times as much


@dataclass(frozen=True)
class TwoAtOnce(Program):
    """The joint rate or cost of two copies that share nothing, up to the end of the slower."""

    is_rate: bool = True

    def measure(self, folder: Path) -> float:
        with ThreadPoolExecutor(2) as pool:
            both = list(pool.map(super().measure, [folder, folder]))
        return 2 * min(both) if self.is_rate else max(both) / 2


def on_one_core(name: str, alone: Program, times_better: float, is_rate: bool = True) -> list[Peer]:
    """The second peer shows how much of a second core the machine really gives."""
    twice = TwoAtOnce(alone.target, alone.arguments, file=alone.file, figure=alone.figure,
                      is_rate=is_rate)
    return [Peer(name, [alone], times_better), Peer("two of those at once", [twice])]


Row = tuple[str, str, str, str, str, str]
HEADING: Row = ("benchmark", "program", "figure", "tryst is", "target", "")
MISSED = "MISSED"


class Measurement(Protocol):
    """Whatever gives rows for the table."""

    @property
    def name(self) -> str: ...

    def targets(self) -> set[str]:
        """What CMake must build for it."""

    def run(self, folder: Path, repeats: int) -> list[Row]: ...


@dataclass(frozen=True)
class Benchmark:
    name: str
    unit: str
    ours: Program
    peers: Sequence[Peer] = ()
    is_rate: bool = False  # more is better; otherwise the figure is a cost
    at_most: float | None = None  # a target for our own figure
    most_repeats: int | None = None  # for a figure that is slow to get and does not vary

    def programs(self) -> list[Program]:
        return [self.ours, *(variant for peer in self.peers for variant in peer.variants)]

    def targets(self) -> set[str]:
        return {program.target for program in self.programs()}

    def run(self, folder: Path, repeats: int) -> list[Row]:
        return compare_with_peers(self, folder, repeats)


def build(targets: set[str], options: Sequence[str]) -> Path:
    """Returns the build folder."""
    script = """
        set -euo pipefail
        source tools/common.sh
        read -ra targets <<<"$1"
        {
          tools/packages build bench
          configure build-bench -DTRYST_BENCHMARKS=ON "${@:2}"
          build build-bench --target "${targets[@]}"
        } >&2
        echo "$builds/build-bench"
    """
    done = subprocess.run(["bash", "-c", script, "bench", " ".join(sorted(targets)), *options],
                          cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True)
    return ROOT / done.stdout.rstrip("\n")


def medians(programs: Sequence[Program], folder: Path, repeats: int) -> list[float]:
    """The programs take turns, so that a slow spell of the machine falls on all of them."""
    rounds = [[program.measure(folder) for program in programs] for _ in range(repeats)]
    return [statistics.median(samples) for samples in zip(*rounds)]


def show(figure: float, unit: str) -> str:
    decimals = max(0, 2 - math.floor(math.log10(figure))) if figure > 0 else 0
    return f"{figure:,.{decimals}f} {unit}"


def verdict(met: bool) -> str:
    return "met" if met else MISSED


def judge(peer: Peer, advantage: float) -> tuple[str, str, str]:
    ratio = f"{advantage:.2f}x better" if advantage >= 1 else f"{1 / advantage:.2f}x worse"
    if peer.times_better is not None:
        target = (f"{peer.times_better:g}x better" if peer.times_better >= 1
                  else f"{peer.times_better:.0%} as good")
        return ratio, target, verdict(advantage >= peer.times_better)
    if peer.times_worse is not None:
        met = 1 / advantage <= peer.times_worse
        return ratio, f"at most {peer.times_worse:g}x worse", verdict(met)
    return ratio, "", ""


def compare_with_peers(benchmark: Benchmark, folder: Path, repeats: int) -> list[Row]:
    repeats = min(repeats, benchmark.most_repeats or repeats)
    figures = iter(medians(benchmark.programs(), folder, repeats))
    ours = next(figures)
    target, outcome = "", ""
    if benchmark.at_most is not None:
        target = f"at most {benchmark.at_most:g} {benchmark.unit}"
        outcome = verdict(ours <= benchmark.at_most)
    rows: list[Row] = [(benchmark.name, "tryst", show(ours, benchmark.unit), "", target, outcome)]
    for peer in benchmark.peers:
        variants = [(next(figures), variant.label) for variant in peer.variants]
        theirs, label = max(variants) if benchmark.is_rate else min(variants)
        advantage = ours / theirs if benchmark.is_rate else theirs / ours
        name = f"{peer.name}, {label}" if label else peer.name
        rows.append(("", name, show(theirs, benchmark.unit), *judge(peer, advantage)))
    return rows


def print_table(rows: Sequence[Sequence[str]], sides: str = "<<>><<") -> None:
    widths = [max(map(len, column)) for column in zip(*rows)]
    for row in rows:
        cells = (f"{cell:{side}{width}}" for cell, side, width in zip(row, sides, widths))
        print("  ".join(cells).rstrip())


def main(description: str, benchmarks: Sequence[Measurement]) -> int:
    known = {each.name: each for each in benchmarks}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("names", nargs="*", metavar="NAME",
                        help=f"any of {', '.join(known)} (default: all)")
    parser.add_argument("--repeats", type=int, default=5,
                        help="each figure is the median of this many runs (default: 5)")
    parser.add_argument("-D", dest="options", action="append", default=[], metavar="OPTION=VALUE",
                        help="passed to CMake")
    arguments = parser.parse_args()
    if arguments.repeats < 1:
        parser.error("--repeats must be at least 1")
    for name in arguments.names:
        if name not in known:
            parser.error(f"there is no benchmark '{name}'; choose from {', '.join(known)}")
    chosen = [known[name] for name in arguments.names or known]

    rows = [HEADING]
    try:
        folder = build({target for each in chosen for target in each.targets()},
                       [f"-D{option}" for option in arguments.options])
    except subprocess.CalledProcessError:
        print("the benchmarks could not be built", file=sys.stderr)
        return 1
    for each in chosen:
        print(f"running {each.name}", file=sys.stderr)
        try:
            rows += each.run(folder, arguments.repeats)
        except subprocess.SubprocessError as error:
            print(error, file=sys.stderr)
            rows.append((each.name, "", "failed", "", "", MISSED))
    print_table(rows)
    return int(any(row[-1] == MISSED for row in rows))
