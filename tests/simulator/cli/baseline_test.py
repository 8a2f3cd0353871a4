"""`tryst sweep --baseline`."""
import csv
import io
import math
import re
import unittest
from typing import Any
from xml.etree import ElementTree

from program import ProgramTest

DESK = """
params: {servers: 1, load: 0.5, service: 1}
nodes:
  door: {kind: source, interarrival: {dist: exponential, rate: load}}
  desk: {kind: server, servers: servers, service: {dist: exponential, mean: service}}
  out: {kind: sink}
links: [door -> desk -> out]
run: {until: 300, protocol: sequential}
"""
WAIT = "desk.mean_wait"
LISTS = ("--set", "servers=1..3", "--set", "load=0.5,0.8", "--replications", "4")


class Baseline(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        (self.folder / "desk.yaml").write_text(DESK)

    def rows(self, *arguments: str, code: int = 0, stdin: str = "") -> Any:
        return self.json("sweep", *arguments, code=code, stdin=stdin)["runs"]

    def test_two_replications_give_the_interval_of_a_hand_calculation(self) -> None:
        lists = ("desk.yaml", "--set", "service=1,0.9")
        plain = self.rows(*lists)
        base, other = self.rows(*lists, "--replications", "2", "--baseline", "service=1")
        # The first replication is the plain run, so the mean of two gives away the second.
        first = plain[1][WAIT] - plain[0][WAIT]
        second = 2 * (other[WAIT] - base[WAIT]) - first
        self.assertAlmostEqual(other[WAIT + ".difference"], (first + second) / 2)
        # With one degree of freedom, Student's distribution is Cauchy's.
        self.assertAlmostEqual(other[WAIT + ".difference.half_width"],
                               math.tan(0.475 * math.pi) * abs(first - second) / 2, places=5)
        self.assertEqual((base[WAIT + ".difference"], base[WAIT + ".difference.half_width"]),
                         (0, 0))

    def test_a_point_keeps_its_own_values_of_the_lists_that_are_not_named(self) -> None:
        for choice, bases in [(["servers=2.0"], [2, 3, 2, 3, 2, 3]),
                              (["load=4/5"], [1, 1, 3, 3, 5, 5]),
                              (["servers=3,load=0.50"], [4] * 6),
                              (["load=.8", "--baseline", "servers=1"], [1] * 6)]:
            rows = self.rows("desk.yaml", *LISTS, "--baseline", *choice)
            for row, base in zip(rows, bases, strict=True):
                self.assertAlmostEqual(row[WAIT + ".difference"], row[WAIT] - rows[base][WAIT])

    def test_every_figure_with_an_interval_has_a_difference_and_no_other_cell_changes(self) -> None:
        sweep = ("call-centre", "--set", "agents=7,8", "--until", "900", "--replications", "3",
                 "--protocol", "sequential")
        plain = self.rows(*sweep)[1]
        base, other = self.rows(*sweep, "--baseline", "agents=7")
        self.assertEqual({name for name in plain if plain[name] != other[name]},
                         {"setup", "wall_seconds"})
        figures = [name.removesuffix(".half_width") for name in plain
                   if name.endswith(".half_width")]
        self.assertIn("agents.member.mean_wait", figures)
        self.assertEqual(len(other), len(plain) + 2 * len(figures))
        for name in figures:
            if other[name] is not None:
                self.assertAlmostEqual(other[name + ".difference"], other[name] - base[name],
                                       msg=name)

    def test_cores_and_resuming_from_any_row_leave_the_file_the_same(self) -> None:
        for name in ("rows.csv", "rows.json"):
            sweep = ("sweep", "desk.yaml", *LISTS, "--baseline", "servers=2", "--columns", WAIT,
                     "-o", name)
            self.tryst(*sweep, "--cores", "1")
            whole = (self.folder / name).read_text()
            for lines in range(1, 8):
                (self.folder / name).write_text("".join(whole.splitlines(True)[:lines]) + "3,0")
                self.tryst(*sweep, "--resume", "--cores", "4")
                self.assertEqual((self.folder / name).read_text(), whole)

    def test_the_first_list_may_grow_but_the_baseline_may_not_change(self) -> None:
        def sweep(servers: str, *more: str, code: int = 0) -> str:
            return self.tryst("sweep", "desk.yaml", "--set", "servers=" + servers,
                              "--replications", "3", "-o", "rows.csv", "--resume", *more,
                              code=code).stderr

        sweep("1,2", "--baseline", "servers=1")
        self.assertIn("another --baseline", sweep("1,2", "--baseline", "servers=2", code=2))
        self.assertIn("difference', which this sweep lacks", sweep("1,2", code=2))
        sweep("1..3", "--baseline", "servers=1.0")
        rows = list(csv.DictReader(io.StringIO((self.folder / "rows.csv").read_text())))
        self.assertAlmostEqual(float(rows[2][WAIT + ".difference"]),
                               float(rows[2][WAIT]) - float(rows[0][WAIT]))

    def test_a_baseline_that_fails_or_deadlocks_gives_no_difference_and_says_so(self) -> None:
        failed = self.rows("desk.yaml", "--set", "load=0.5,9", "--max-jobs", "100",
                           "--replications", "2", "--baseline", "load=9", code=1)
        stuck = self.rows("fork-merge", "--set", "gap=9,4", "--replications", "2",
                          "--baseline", "gap=4")
        for rows, status in [(failed, "failed"), (stuck, "deadlock")]:
            self.assertEqual([row["status"] for row in rows], ["finished", status])
            self.assertIn(f"the status of the baseline is '{status}'", rows[0]["problem"])
            self.assertEqual({row[name] for row in rows for name in row if ".difference" in name},
                             {None})

    def test_lost_replications_are_left_out_on_both_sides_and_disclosed(self) -> None:
        _, other = self.rows("desk.yaml", "--set", "load=0.8", "--max-jobs", "14,1000",
                             "--replications", "12", "--baseline", "max-jobs=14")
        self.assertRegex(other["problem"], r"^\d+ replications? failed here or at the baseline")
        # Where both got to the end, they are the same run.
        self.assertEqual((other[WAIT + ".difference"], other[WAIT + ".difference.half_width"]),
                         (0, 0))

    def test_a_node_that_one_side_lacks_has_no_difference(self) -> None:
        rows = self.rows("load-balancer", "--set", "machines=1..3", "--until", "4000",
                         "--replications", "2", "--protocol", "sequential",
                         "--baseline", "machines=2")
        self.assertEqual([[row[f"machine[{index}].utilization.difference"] is not None
                           for index in range(3)] for row in rows],
                         [[True, False, False], [True, True, False], [True, True, False]])

    def test_a_count_that_one_side_cannot_have_is_0_there(self) -> None:
        model = """
            params: {patience: 1}
            nodes:
              door: {kind: source, interarrival: {dist: exponential, mean: 1}}
              desk: {kind: server, service: 0.9, patience: patience}
            links: [door -> desk]
            run: {until: 200, replications: 3, protocol: sequential}
        """
        calm, hasty = self.rows("-", "--set", "patience=inf,1", "--baseline", "patience=inf",
                                stdin=model)
        self.assertIsNone(calm["desk.reneged.half_width"])
        self.assertGreater(hasty["desk.reneged"], 0)
        for ending in ("", ".half_width"):
            self.assertAlmostEqual(hasty["desk.reneged.difference" + ending],
                                   hasty["desk.reneged" + ending])

    def test_a_plot_has_whole_bars_below_a_line_at_zero(self) -> None:
        row = self.rows("desk.yaml", "--set", "service=0.8,1", "--replications", "8",
                        "--baseline", "service=1", "--plot", "plot.svg")[0]
        picture = ElementTree.parse(self.folder / "plot.svg").getroot()
        self.assertIn("out.mean_sojourn.difference", picture.itertext())
        self.assertIn("desk: differences from service=1", picture.itertext())
        paths = [(each.get("stroke"), each.attrib["d"]) for each in picture.iter()
                 if "d" in each.attrib]
        (zero,) = [float(found[1]) for stroke, path in paths
                   if stroke == "black" and (found := re.fullmatch(r"M80,([\d.]+)H640", path))]
        ((foot, head),) = re.findall(r",([\d.]+)h8m-4,0V([\d.]+)", "".join(d for _, d in paths))
        mean = row["out.mean_sojourn.difference"]
        half_width = row["out.mean_sojourn.difference.half_width"]
        self.assertAlmostEqual((float(head) - zero) / (float(foot) - zero),
                               (mean + half_width) / (mean - half_width), places=2)

    def test_mistakes_are_refused_before_any_file_is_made(self) -> None:
        enough = "--replications 2 --baseline "
        for flags, message in [
                (enough + "server=1", "did you mean 'servers'?"),
                (enough + "service=1", "no --set or flag gives a list for 'service'"),
                (enough + "servers=4", "'servers' has only the values 1, 2, 3"),
                (enough + "servers", "write it as NAME=VALUE"),
                (enough + "servers=1,2", "one value for each name"),
                (enough + "servers=1..2", "not a range"),
                (enough + "servers=1,servers=2", "named twice"),
                (enough + "replications=2", "its own baseline"),
                (enough + "servers=1 --columns events", "only for figures that have an interval"),
                (enough + "servers=1 --precision 0.1", "give --until and --replications"),
                (enough + "seed=9007199254740993 --seed 1,9007199254740992", "only the values"),
                ("--baseline servers=1", "at least 2 replications"),
                ("--baseline servers=1 --replications 4,1", "at least 2 replications")]:
            done = self.tryst("sweep", "desk.yaml", "--set", "servers=1..3", "-o", "rows.csv",
                              *flags.split(), code=2)
            self.assertIn(message, done.stderr)
            self.assertFalse((self.folder / "rows.csv").exists())


if __name__ == "__main__":
    unittest.main()
