"""The figures of stations, and gridlock, in each kind of report."""
import csv
import io
import unittest

from coupled_models import KNOT
from program import ProgramTest

# One agent until 10, then two. The call at 1 is served at once, until 5. That at 2 gives up at
# 4.5, that at 3 starts at 5, and that at 3.5 finds three present and turns away. Those at 11 and
# 12 do not wait.
CALLS = """
params: {patience: 2.5}
nodes:
  calls: {kind: source, times: [1, 2, 3, 3.5, 11, 12]}
  agents:
    kind: server
    service: 4
    patience: patience
    baulk: [0, 0, 0, 1]
    target_wait: 1
    shifts: {from: [0, 10], servers: [1, 2]}
links: [calls -> agents]
run: {until: 20}
"""

# The second job is ready to leave `wash` at 2, and `dry` takes it at 5.
LINE = """
nodes:
  cars: {kind: source, times: [0, 1]}
  wash: {kind: server, count: 11, service: 1}
  dry: {kind: server, service: 4, room: 1, when_full: block}
links: ["cars -> wash[1]", "wash[1] -> dry"]
run: {until: 10}
"""


def exp(mean: float) -> str:
    return f"{{dist: exponential, mean: {mean}}}"


def queue(keys: str, gap: float = 1, service: float = 1) -> str:
    return f"""
nodes:
  in: {{kind: source, interarrival: {exp(gap)}}}
  q: {{kind: server, service: {exp(service)}, {keys}}}
links: [in -> q]
"""


def with_blocker(model: str, room: int, links: str) -> str:
    return model.replace("links: [", f"""\
  r: {{kind: server, service: {exp(1)}, room: {room}, when_full: block}}
links: [{links}, """)


IMPATIENT = queue(f"room: 4, patience: {exp(2)}", gap=0.5)


class Figures(ProgramTest):
    def test_a_node_lists_only_the_figures_that_it_has(self) -> None:
        nodes = self.json("run", "-", stdin=CALLS)["nodes"]
        self.assertEqual([nodes["agents"][key] for key in ("reneged", "baulked", "service_level")],
                         [1, 1, 0.75])
        self.assertEqual(set(nodes["agents"]) - set(nodes["calls"]),
                         {"reneged", "baulked", "service_level"})
        text = self.tryst("run", "-", stdin=CALLS).stdout
        self.assertRegex(text, "out +reneged +baulked +utilization .* wait +service level +resp")

    def test_each_class_has_its_own(self) -> None:
        model = CALLS.replace("links: [", """\
  vip: {kind: source, times: [17], class: vip}
links: [vip -> agents, """)
        parts = self.json("run", "-", stdin=model)["nodes"]["agents"]["by_class"]
        self.assertEqual({name: (each["reneged"], each["service_level"])
                          for name, each in parts.items()}, {"default": (1, 0.75), "vip": (0, 1)})

    def test_a_group_is_blocked_for_the_mean_of_all_its_members(self) -> None:
        nodes = self.json("run", "-", stdin=LINE)["nodes"]
        self.assertEqual(nodes["wash[1]"]["blocked"], 0.3)
        self.assertNotIn("blocked", nodes["wash[0]"])
        self.assertRegex(self.tryst("run", "-", stdin=LINE).stdout, r"wash\[0..10\] .* 0.02727 ")

    def test_an_interval_has_them_and_a_utilization_of_the_time_on_duty(self) -> None:
        for protocol in "sequential", "null-message", "time-warp":
            got = self.json("run", "-", "--interval", "10", "--protocol", protocol, stdin=CALLS)
            series = got["intervals"]["nodes"]["agents"]
            self.assertEqual(
                [series[key] for key in ("reneged", "baulked", "service_level", "utilization")],
                [[1, 0], [1, 0], [0.5, 1], [0.8, 0.4]])
        text = self.tryst("run", "-", "--interval", "10", "--csv", "day.csv", stdin=CALLS).stdout
        self.assertRegex(text, r"service_level\n +0 +4 +1 +1 +0.8 +1 +0.5\n")
        self.assertIn("0,10,agents,service_level,0.5,\n", (self.folder / "day.csv").read_text())
        got = self.json("run", "-", "--interval", "4", stdin=LINE)
        self.assertEqual(got["intervals"]["nodes"]["wash[1]"]["blocked"], [0.5, 0.25, 0])

    def test_intervals_survive_a_checkpoint(self) -> None:
        flags = ("run", "-", "--interval", "2")
        saving = (*flags, "--checkpoint", "day.ckpt")
        whole = self.json(*saving, "--checkpoint-every", "0", stdin=CALLS)["intervals"]
        self.assertEqual(self.json(*saving, "--resume", stdin=CALLS)["intervals"], whole)
        self.assertEqual(self.json(*flags, stdin=CALLS)["intervals"], whole)

    def test_replications_give_them_an_interval(self) -> None:
        got = self.json("run", "-", "--until", "2000", "--replications", "8", "--estimate",
                        "q.reneged", stdin=IMPATIENT)["estimates"]["q.reneged"]
        self.assertLess(got["half_width"], 70)
        self.assertAlmostEqual(got["mean"], 2000 * 108 / 157, delta=2 * got["half_width"])
        text = self.tryst("run", "-", "--replications", "2", "--estimate", "agents.service_level",
                          stdin=CALLS).stdout
        self.assertRegex(text, r"agents.service_level +0.75 +0 ")

    def test_a_sweep_has_the_figures_of_all_its_points(self) -> None:
        table = self.tryst("sweep", "-", "--set", "patience=inf,2.5", stdin=CALLS).stdout
        rows = list(csv.DictReader(io.StringIO(table)))
        self.assertEqual([row["agents.reneged"] for row in rows], ["0", "1"])
        self.assertEqual([row["agents.service_level"] for row in rows], ["0.6", "0.75"])
        self.assertNotIn("calls.reneged", rows[0])
        self.assertNotIn("gridlock.time", rows[0])


class Gridlock(ProgramTest):
    def test_it_is_a_result_that_each_report_tells_of(self) -> None:
        got = self.json("run", "-", stdin=KNOT)
        self.assertEqual((got["status"], got["gridlock"]),
                         ("finished", {"time": 2, "nodes": ["a", "b"]}))
        for command in "run", "compare":
            text = " ".join(self.tryst(command, "-", stdin=KNOT).stdout.split())
            self.assertIn("GRIDLOCK at time 2: 'a' and 'b' are full", text)
            self.assertIn("deadlock in the modelled system, not in the simulator", text)
        self.assertNotIn("gridlock", self.json("run", "-", "--set", "room=2", stdin=KNOT))

    def test_replications_count_it_and_keep_the_earliest(self) -> None:
        # The later of two services ends before 1 with a chance of (1 - 1/e)^2, or 0.4.
        model = KNOT.replace("service: 1", f"service: {exp(1)}")
        model = model.replace("service: 2", f"service: {exp(1)}")
        flags = ("run", "-", "--until", "1", "--replications", "400")
        got = self.json(*flags, stdin=model)["gridlock"]
        self.assertAlmostEqual(got["replications"], 160, delta=30)
        self.assertLess(got["time"], 0.15)
        self.assertIn(f"GRIDLOCK in {got['replications']} of the 400 replications",
                      self.tryst(*flags, stdin=model).stdout)

    def test_a_sweep_does_not_hide_it(self) -> None:
        done = self.tryst("sweep", "-", "--set", "room=1,2", "--columns", "a.blocked", "--figure",
                          "a.blocked", "--plot", "plot.svg", stdin=KNOT)
        self.assertEqual(done.stdout.split(), ["room,status,gridlock.time,a.blocked",
                                               "1,finished,2,0.9", "2,finished,,0"])
        self.assertIn("1 run came to gridlock", done.stderr)
        self.assertIn("\u25cb gridlock", (self.folder / "plot.svg").read_text(encoding="utf-8"))

    def test_it_ends_a_run_to_a_precision(self) -> None:
        model = with_blocker(queue("room: 2, when_full: block"), 2, "q -> r, r -> q")
        got = self.json("run", "-", "--precision", "0.05", "--estimate", "in.throughput",
                        stdin=model, code=1)
        self.assertEqual(got["status"], "not-converged")
        self.assertIn("gridlock", got["why_not_converged"])
        self.assertLess(got["events"], 100_000)


class Precision(ProgramTest):
    def assert_estimates(self, model: str, expected: dict[str, float]) -> None:
        flags = [word for name in expected for word in ("--estimate", name)]
        got = self.json("run", "-", "--precision", "0.02", *flags, stdin=model)["estimates"]
        for name, value in expected.items():
            self.assertAlmostEqual(got[name]["mean"], value, delta=0.025 * value, msg=name)

    def test_jobs_that_renege_count_while_they_wait(self) -> None:
        self.assert_estimates(IMPATIENT, {"q.mean_jobs": 358 / 157})

    def test_a_blocked_server_is_not_utilized(self) -> None:
        model = with_blocker(queue("room: 2", service=0.5), 1, "q -> r")
        self.assert_estimates(model, {"q.mean_jobs": 188 / 187, "q.utilization": 63 / 187})

    def test_nor_is_one_that_has_failed(self) -> None:
        model = queue(f"failures: {{after: {exp(10)}, repair: {exp(1)}}}", gap=2)
        self.assert_estimates(model, {"q.mean_response": 23 / 9, "q.utilization": 0.5})

    def test_it_does_not_take_the_first_shift_for_the_steady_state(self) -> None:
        model = queue("room: 1, shifts: {from: [0, 90000], servers: [1, 0], period: 100000}")
        got = self.json("run", "-", "--precision", "0.1", "--estimate", "q.mean_jobs", "--until",
                        "80000", "--replications", "2", stdin=model, code=1)
        self.assertIn("needs a run to time 5e+06", got["why_not_converged"])

    def test_it_refuses_what_it_cannot_estimate(self) -> None:
        for keys, figure, why in (
                ("patience: 1", "reneged", "no series is kept"),
                ("room: 3", "dropped", "'loss' does not"),
                ("patience: 1", "loss", "only for a node that can drop jobs"),
                ("room: 3", "service_level", "only for a server with a 'target_wait'"),
                ("shifts: {from: [0, 1], servers: [1, 2], period: 2}", "utilization", "'shifts'"),
                ("shifts: {from: [0, 1], servers: [1, 0]}", "mean_jobs", "no steady state")):
            done = self.tryst("run", "-", "--precision", "0.1", "--estimate", f"q.{figure}",
                              stdin=queue(keys), code=2)
            self.assertIn(why, done.stderr)


class AdHoc(ProgramTest):
    def test_it_combines_the_figures_of_stations(self) -> None:
        got = self.json("adhoc", "-", "--until", "2000", stdin=IMPATIENT)["nodes"]["q"]
        self.assertAlmostEqual(got["reneged"], 2000 * 108 / 157, delta=40)

    def test_it_refuses_what_a_region_would_lose(self) -> None:
        reader = queue("patience: {attribute: x}").replace("source,", "source, attributes: {x: 1},")
        for model, why in (
                (LINE, r":4:\d+: .*cannot take the coupled nodes 'wash\[1\] \+ dry'"),
                (IMPATIENT.replace("q]", "q, {path: q -> q, takes: reneged}]"),
                 r":5:\d+: .*the link q -> q, which takes reneged jobs"),
                (reader, r":4:\d+: .*'q', which reads an attribute")):
            self.assertRegex(
                self.tryst("adhoc", "-", "--until", "1000", stdin=model, code=2).stderr, why)


if __name__ == "__main__":
    unittest.main()
