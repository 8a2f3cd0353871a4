"""Looks for cliffs: models that nobody tuned for, under the default protocol and under auto.

Each figure is the time of the whole command, as a user would see it.
"""
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from . import networks
from .harness import ROOT, Row, print_table, verdict

NETWORKS = 12
LONGEST_RUN_SECONDS = 60
# For the worst ratio of a protocol on a number of processors.
TARGETS = {"default, 1": 10, "auto, 1": 1.25, "auto, 2": 1.25}

# The flags for a small and a large size of each topology. Any other is run as it is shipped.
SIZES = {
    "atm-switch": ("--until 1e5", "--until 1e6 --set sources=24"),
    "call-centre": ("--until 2e4", "--until 2e5"),
    "central-server": ("--until 4000", "--until 20000 --set users=200"),
    "fork-merge-feedback": ("", "--set jobs=200000"),
    "jackson-grid": ("--set side=5 --until 12000", "--set side=50 --until 600 --warmup 0"),
    "line": ("--until 15000", "--until 150000"),
    "mm1": ("--until 1e5", "--until 3e6"),
    "multiplexer": ("--until 1e5", "--until 1e6 --set sources=240"),
    "phold": ("--set n=12 --until 1000", "--until 100"),
    "poisson-tandem": ("", "--until 2e5"),
    "ring": ("--until 30000", "--set n=800 --until 2000"),
    "rush-hour": ("", "--until 150000"),
    "sliding-window": ("--until 2e5", "--until 2e6"),
    "tandems": ("--set lines=3 --until 5000", "--until 2000"),
}


@dataclass(frozen=True)
class Case:
    name: str
    arguments: Sequence[str]


def shipped() -> Iterator[Case]:
    for path in sorted((ROOT / "topologies").glob("*.yaml")):
        for size, flags in zip(("small", "large"), SIZES.get(path.stem, ("",))):
            yield Case(f"{path.stem}, {size}", [path.stem, *flags.split()])


def generated(program: Path, folder: Path) -> Iterator[Case]:
    for seed in range(NETWORKS):
        for scale, events in ((1, 2e5), (50, 1e6)):
            description, text = networks.network(seed, scale)
            path = folder / f"{seed}-{scale}.yaml"
            path.write_text(text)
            until = 20
            # The second trial is long enough for the start not to matter.
            for wanted in (events / 4, events):
                done = subprocess.run(
                    [str(program), "run", str(path), "--protocol", "sequential", "--json",
                     "--until", str(until)], stdout=subprocess.PIPE, check=True)
                until = round(until * wanted / json.loads(done.stdout)["events"])
            yield Case(f"network {seed}: {description}", [str(path), "--until", str(until)])


def seconds(program: Path, case: Case, flags: str, limit: float) -> float:
    """Infinite if the protocol does not fit the model, or takes longer than the limit."""
    began = time.perf_counter()
    with subprocess.Popen([str(program), "run", *case.arguments, *flags.split()],
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as running:
        try:
            running.communicate(timeout=limit)
        except subprocess.TimeoutExpired:
            running.kill()
            return float("inf")
    # A deadlock, which is exit code 3, is the point of one of the topologies.
    return time.perf_counter() - began if running.returncode in (0, 3) else float("inf")


def measure(program: Path, case: Case, repeats: int) -> dict[str, float]:
    """Gives the ratios of the least times. The ways take turns, except a rival that is far behind.

    The worst of a hundred noisy ratios would be noise, so a miss is measured four times as often.
    """
    sequential = "--protocol sequential"
    alone = [sequential, "--protocol recurrence"]
    split = [f"--protocol {each} --processors 2 --capacity auto --nulls lazy" for each in (
        "recurrence", "null-message --grain processor", "window", "time-warp")]
    judged = {"default, 1": "", "default, 2": "--processors 2",
              "auto, 1": "--protocol auto", "auto, 2": "--protocol auto --processors 2"}
    times: dict[str, list[float]] = {flags: [] for flags in [*alone, *split, *judged.values()]}
    rivals = alone + split
    for turn in range(1, 4 * repeats + 1):
        for flags in [*rivals, *judged.values()]:
            is_rival = flags in rivals and flags != sequential
            limit = 0.1 + 2 * times[sequential][-1] if is_rival else LONGEST_RUN_SECONDS
            if flags != judged["default, 2"] or sum(times[flags]) < 1:
                times[flags].append(seconds(program, case, flags, limit))
        rivals = [each for each in rivals if min(times[each]) < 1.5 * min(times[sequential])]
        least = {flags: min(samples) for flags, samples in times.items()}
        best = {"default, 1": least[sequential], "default, 2": least[sequential],
                "auto, 1": min(least[each] for each in alone),
                "auto, 2": min(least[each] for each in alone + split)}
        ratios = {name: least[flags] / best[name] for name, flags in judged.items()}
        if turn >= repeats and all(ratios[name] <= most for name, most in TARGETS.items()):
            break
    return ratios


class Survey:
    name = "survey"
    # What each is set against.
    COLUMNS = {"default, 1": "sequential", "default, 2": "sequential",
               "auto, 1": "the best", "auto, 2": "the best"}

    def targets(self) -> set[str]:
        return {"tryst_program"}

    def run(self, folder: Path, repeats: int) -> list[Row]:
        program = folder / "bin" / "tryst"
        with tempfile.TemporaryDirectory() as scratch:
            cases = [*shipped(), *generated(program, Path(scratch))]
            ratios = {}
            for case in cases:
                print(f"  {case.name}", file=sys.stderr)
                ratios[case.name] = measure(program, case, repeats)
        print_table([("model; processors:", *self.COLUMNS, ""),
                     *((name, *(f"{ratio:.2f}" for ratio in row.values()), "")
                       for name, row in ratios.items())], "<>>>><")
        print()
        rows: list[Row] = []
        for column, against in self.COLUMNS.items():
            target = TARGETS.get(column)
            name, row = max(ratios.items(), key=lambda item: item[1][column])
            middle = statistics.median(each[column] for each in ratios.values())
            rows.append((f"survey: {column}", name, f"median {middle:.2f}x",
                         f"{row[column]:.2f}x {against}",
                         f"at most {target:g}x" if target else "",
                         verdict(row[column] <= target) if target else ""))
        return rows
