"""Simulates models that theory can solve. As a command, rewrites the table in docs/theory.md."""
import json
import math
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any, Callable, NamedTuple, Optional

import formulas

ROOT = Path(__file__).resolve().parents[3]
PAGE = ROOT / "docs/theory.md"
SEEDS = range(1, 11)
STUDENT_95 = 2.262  # for nine degrees of freedom
HEADER = "| Model | Figure | Theory | `tryst check` | `tryst run` | Difference |\n"


class Figure(NamedTuple):
    label: str
    theory: float
    read: Callable[[Any], Any]


class Case(NamedTuple):
    title: str
    model: str
    figures: list[Figure]
    flags: tuple[str, ...] = ()


class Row(NamedTuple):
    case: Case
    figure: Figure
    checked: Optional[float]
    mean: float
    half_width: float


def at(node: str, key: str, theory: float, job_class: str = "") -> Figure:
    if job_class:
        return Figure(f"`{node}` {key}, {job_class}", theory,
                      lambda nodes: nodes[node]["by_class"][job_class][key])
    return Figure(f"`{node}` {key}", theory, lambda nodes: nodes[node][key])


def example(name: str) -> str:
    return f"examples/simulator/theory/{name}.yaml"


def single_queues() -> list[Case]:
    erlang = formulas.mmc_wait(2.1, 3)
    chances = formulas.mm1k_chances(0.9, 10)
    urgent, routine = formulas.priority_waits([(0.3, 1, 2), (0.2, 2, 4)])
    return [
        Case("M/M/1", example("mm1"), [
            at("queue", "utilization", 0.8),
            at("queue", "mean_jobs", 0.8 / (1 - 0.8)),
            at("queue", "mean_response", 1 / (1 - 0.8))]),
        Case("M/M/3", example("mmc"), [
            at("queue", "mean_wait", erlang),
            at("queue", "mean_jobs", 2.1 * (erlang + 1))]),
        Case("M/M/1/10", example("mm1k"), [
            Figure("share dropped", chances[-1],
                   lambda nodes: nodes["queue"]["dropped"] / nodes["queue"]["arrivals"]),
            at("queue", "mean_jobs", sum(n * chance for n, chance in enumerate(chances)))]),
        Case("M/G/1", example("mg1"), [
            at("steady", "mean_wait", formulas.mg1_wait(0.6, 1, 0)),
            at("erratic", "mean_wait", formulas.mg1_wait(0.6, 1, 2)),
            at("stack", "mean_wait", formulas.mg1_wait(0.6, 1, 1 / 3))]),
        Case("Priority", example("priority"), [
            at("queue", "mean_wait", urgent, "urgent"),
            at("queue", "mean_wait", routine, "routine")]),
        Case("Processor sharing", example("shared"), [
            at("cpu", "mean_jobs", 0.7 / (1 - 0.7)),
            at("cpu", "mean_response", 1 / (1 - 0.7), "small"),
            at("cpu", "mean_response", 3 / (1 - 0.7), "large")]),
    ]


def networks() -> list[Case]:
    loads = formulas.grid_rates(8, 1 / 6, 0.2)
    lengths = [load / (1 - load) for load in loads]
    ring = formulas.mean_value_analysis(32, 8 * 0.1, [(1, 1)] * 8)
    # A lap from the terminals visits the CPU 10 times, and the disks 6 and 3 times.
    computer = formulas.mean_value_analysis(20, 10, [(10 * 0.04, 1), (6 * 0.06, 1), (3 * 0.1, 1)])
    workshop = formulas.mean_value_analysis(12, 10 * math.gamma(1.5), [(3, 3), (0.75, 1)])
    return [
        Case("Fork–join", example("fork-join"), [
            at("sink", "mean_sojourn", formulas.fork_join_sojourn(0.6))]),
        Case("Jackson grid", "topologies/jackson-grid.yaml", [
            at("node[0]", "utilization", loads[0]),
            at("node[27]", "utilization", loads[27]),
            at("node[27]", "mean_jobs", lengths[27]),
            Figure("jobs in the grid", sum(lengths),
                   lambda nodes: sum(nodes[f"node[{i}]"]["mean_jobs"] for i in range(64))),
        ], ("--until", "25000", "--warmup", "1000")),
        Case("Closed ring", "topologies/ring.yaml", [
            at("station[0]", "throughput", ring.throughput),
            at("station[0]", "mean_jobs", ring.jobs[0])], ("--until", "50000")),
        Case("Central server", "topologies/central-server.yaml", [
            at("terminals", "throughput", computer.throughput),
            at("cpu", "mean_jobs", computer.jobs[0]),
            at("disk[1]", "mean_jobs", computer.jobs[2])], ("--until", "5000")),
        Case("Workshop", example("workshop"), [
            at("fitters", "utilization", workshop.throughput * 3 / 3),
            at("fitters", "mean_jobs", workshop.jobs[0]),
            at("inspector", "mean_jobs", workshop.jobs[1])]),
    ]


def measure(program: str, case: Case) -> list[Row]:
    def ask(command: str, *flags: str) -> Any:
        return json.loads(subprocess.check_output(
            [program, command, str(ROOT / case.model), "--json", *case.flags, *flags]))

    runs = [ask("run", "--protocol", "sequential", "--seed", str(seed))["nodes"] for seed in SEEDS]
    checked = ask("check")
    exact = {name: {**node, "utilization": node["load"], "throughput": node["rate"]}
             for name, node in checked["nodes"].items() if checked["theory"] != "none"}
    rows = []
    for figure in case.figures:
        try:
            answer = figure.read(exact)
        except KeyError:
            answer = None
        values = [figure.read(nodes) for nodes in runs]
        rows.append(Row(case, figure, answer, statistics.fmean(values),
                        STUDENT_95 * statistics.stdev(values) / math.sqrt(len(values))))
    return rows


def measure_all(program: str) -> list[Row]:
    return [row for case in single_queues() + networks() for row in measure(program, case)]


def page_with(rows: list[Row]) -> str:
    """The page as it is, but for its table."""
    table = HEADER + "|---|---|--:|--:|--:|--:|\n"
    for case, figure, checked, mean, half_width in rows:
        title = f"[{case.title}](../{case.model})" if figure is case.figures[0] else ""
        exact = "" if checked is None else f"{checked:.4f}"
        table += (f"| {title} | {figure.label} | {figure.theory:.4f} | {exact} "
                  f"| {mean:.4f} ± {half_width:.4f} | {mean / figure.theory - 1:+.2%} |\n")
    before, rest = PAGE.read_text(encoding="utf-8").split(HEADER)
    return before + table + rest[rest.index("\n\n") + 1:]


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(f"usage: {sys.argv[0]} PATH_OF_TRYST")
    PAGE.write_text(page_with(measure_all(sys.argv[1])), encoding="utf-8")
