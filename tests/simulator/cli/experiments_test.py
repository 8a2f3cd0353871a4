"""`tryst compare` and `tryst sweep`."""
import csv
import io
import json
import os
import pty
import re
import signal
import subprocess
import unittest
from xml.etree import ElementTree

from program import PROGRAM, ProgramTest

CREEPING = """
nodes: {s: {kind: source, times: [1e6]}, a: {kind: merge}, b: {kind: merge}, out: {kind: sink}}
links: [s -> a -> b -> out, {path: b -> a, delay: 1e-6}]
"""


def rows_of(text: str) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(text)))


def without_times(text: str) -> list[dict[str, str]]:
    rows = json.loads(text)["runs"] if text.startswith("{") else rows_of(text)
    return [{**row, "wall_seconds": ""} for row in rows]


class Compare(ProgramTest):
    def test_a_deadlock_is_a_row_and_the_other_digests_agree(self) -> None:
        got = self.json("compare", "four-servers", "--processors", "2", "--time-limit", "100")
        self.assertTrue(got["digests_agree"])
        self.assertEqual([run["protocol"] for run in got["runs"] if run["status"] != "finished"],
                         ["basic"])
        self.assertEqual([run["nulls"] for run in got["runs"] if run["protocol"] == "null-message"],
                         ["eager", "lazy", "demand"])
        self.assertEqual(got["runs"][0]["speed_up"], 1)

    def test_creeping_past_the_time_limit_is_a_row(self) -> None:
        text = self.tryst("compare", "-", "--time-limit", "1", stdin=CREEPING).stdout
        self.assertRegex(text, r"null-message \(eager\) +node +too slow")
        self.assertIn("Every run that finished has the digest", text)


class Sweep(ProgramTest):
    def test_every_combination_comes_in_order(self) -> None:
        rows = rows_of(self.tryst("sweep", "fork-merge", "--set", "gap=7..12", "--set", "slow=5,10",
                                  "--capacity", "0,1,10").stdout)
        self.assertEqual([(row["gap"], row["slow"], row["capacity"]) for row in rows],
                         [(str(gap), slow, capacity) for gap in range(7, 13)
                          for slow in ("5", "10") for capacity in ("0", "1", "10")])
        alone = self.json("run", "fork-merge", "--set", "gap=12", "--capacity", "10")
        self.assertEqual(rows[-1]["digest"], alone["digest"])

    def test_room_may_be_swept_to_inf_and_loss_has_an_interval(self) -> None:
        model = """
            params: {seats: 1}
            nodes:
              door: {kind: source, interarrival: {dist: exponential, mean: 2}}
              desk: {kind: server, service: {dist: exponential, mean: 1}, room: seats}
            links: [door -> desk]
            run: {until: 6000, replications: 10, confidence: 0.999, protocol: sequential}
        """
        one, unlimited = rows_of(self.tryst("sweep", "-", "--set", "seats=1,inf",
                                            stdin=model).stdout)
        # By Erlang's loss formula, a third of the 3,000 jobs find the one seat taken.
        half_width = float(one["desk.dropped.half_width"])
        self.assertLess(half_width, 100)
        self.assertAlmostEqual(float(one["desk.dropped"]), 1000, delta=half_width)
        self.assertEqual((unlimited["seats"], unlimited["desk.dropped"]), ("inf", "0"))

    def test_one_sweep_gives_the_published_table(self) -> None:
        rows = rows_of(self.tryst("sweep", "fork-merge-table", "--set", "row=1..4",
                                  "--set", "input=1..3").stdout)
        self.assertEqual(
            " ".join(row["merge->sink.null_messages"] if row["status"] == "finished"
                     else row["status"] for row in rows),
            "22 deadlock 22 22 deadlock 22 deadlock deadlock 22 42 deadlock 43")

    def test_groups_of_different_sizes_share_one_table(self) -> None:
        rows = self.json("sweep", "ring", "--set", "n=2,3", "--set", "delay=0.1..0.3:0.1",
                         "--until", "200")["runs"]
        self.assertEqual([row["delay"] for row in rows[:3]], [0.1, 0.2, 0.3])
        self.assertEqual([row["station[2].arrivals"] is None for row in rows[2:4]], [True, False])
        self.assertEqual(2 * rows[0]["station[*].arrivals"],
                         rows[0]["station[0].arrivals"] + rows[0]["station[1].arrivals"])

    def test_columns_can_be_chosen_and_go_by_class(self) -> None:
        text = self.tryst("sweep", "call-centre", "--until", "900", "--columns",
                          "agents.member.mean_wait").stdout
        whole = self.json("run", "call-centre", "--until", "900")["nodes"]["agents"]
        self.assertEqual(text.split(), ["until,status,agents.member.mean_wait",
                                        f"900,finished,{whole['by_class']['member']['mean_wait']}"])

    def test_a_file_cut_off_anywhere_is_resumed_to_the_same_rows(self) -> None:
        for name in ("rows.csv", "rows.json"):
            arguments = ("sweep", "fork-merge", "--set", "gap=3..8", "-o", name)
            file = self.folder / name
            self.tryst(*arguments)
            whole = file.read_text()
            for size in (0, 10, len(whole) // 2, whole.index("\n") + 1, len(whole) - 1, len(whole)):
                file.write_text(whole[:size])
                self.tryst(*arguments, "--resume")
                self.assertEqual(without_times(file.read_text()), without_times(whole))
                self.assertTrue(file.read_text().startswith(whole[:whole.rfind("\n", 0, size) + 1]))

    def test_the_file_of_another_sweep_is_refused_and_left_alone(self) -> None:
        model = self.tryst("show", "fork-merge").stdout
        arguments = ("sweep", "-", "--set", "gap=7,8", "-o", "rows.csv")
        self.tryst(*arguments, stdin=model)
        before = (self.folder / "rows.csv").read_text()
        done = self.tryst(*arguments, "--resume", stdin=model.replace("20}", "21}"), code=2)
        self.assertIn("rows.csv:2:", done.stderr)
        self.assertEqual((self.folder / "rows.csv").read_text(), before)

    def test_a_file_from_before_loss_and_the_intervals_of_percentiles_is_resumed(self) -> None:
        def is_old(column: str) -> bool:
            return ".loss" not in column and not re.search(r"p\d\d_\w+\.half_width", column)

        flags = ("sweep", "atm-switch", "--until", "11000", "--replications", "2", "--seed=1..3",
                 "--columns", "switch.loss,switch.dropped,switch.p95_response", "-o", "rows.csv")
        self.tryst(*flags)
        whole = [{column: value for column, value in row.items() if is_old(column)}
                 for row in rows_of((self.folder / "rows.csv").read_text())]
        (self.folder / "rows.csv").write_text(
            ",".join(whole[0]) + "\n" + ",".join(whole[0].values()) + "\n")
        self.assertIn("has no column 'switch.loss'", self.tryst(*flags, "--resume").stderr)
        self.assertEqual(rows_of((self.folder / "rows.csv").read_text()), whole)

    def test_a_refused_resume_names_what_differs(self) -> None:
        model = ("{params: {gap: 2, work: 1}, run: {until: 50, nulls: lazy}, links: [a -> b], "
                 "nodes: {a: {kind: source, interarrival: gap}, "
                 "b: {kind: server, service: work}}}")
        for name in ("rows.csv", "rows.json"):
            self.tryst("sweep", "-", "--set", "gap=7,8", "-o", name, stdin=model)
            for flags, old, new, message in [
                ("gap=7,9", "", "", "another gap: 8, where this sweep has 9"),
                ("gap=7", "", "", "more rows than the 1 of this sweep"),
                ("gap=7,8 --seed 5", "", "", "another seed: 1, where this sweep has 5"),
                ("gap=7,8 --until 60", "", "", "another until: 50, where this sweep has 60"),
                ("gap=7,8 --protocol basic", "", "", "protocol: null-message, where this sweep"),
                ("gap=7,8 --columns events", "", "", "which this sweep lacks"),
                ("gap=7,8", "lazy", "eager", "another nulls: lazy, where this sweep has eager"),
                ("gap=7,8", "50", "50, interval: 5", "interval: none, where this sweep has 5"),
                ("gap=7,8", "work: 1", "work: 0.3", "another work: 1, where this sweep has 0.3"),
                ("gap=7,8", "work}", "2}", "other nodes or links"),
            ]:
                done = self.tryst("sweep", "-", "-o", name, "--resume", "--set", *flags.split(),
                                  stdin=model.replace(old, new), code=2)
                self.assertIn(message, done.stderr)

    def test_a_seeds_setup_is_the_same_however_the_seed_is_written(self) -> None:
        def setups(seeds: str) -> list[str]:
            rows = self.json("sweep", "tandem", "--until", "8,9", "--seed", seeds, "--nulls",
                             "eager,lazy")["runs"]
            return [row["setup"] for row in rows]

        self.assertEqual(setups("1..3"), setups("1,1+1,3"))
        self.assertEqual(len(set(setups("1..3"))), 12)

    def test_a_long_check_shows_progress_and_hears_ctrl_c(self) -> None:
        for (screen, line), shown in [(pty.openpty(), b"of 1000000 points"),
                                      (os.pipe(), b"checking 1000000 points")]:
            with subprocess.Popen([PROGRAM, "sweep", "ring", "--until", "1001..2000", "--set",
                                   "n=2..1001", "-o", "rows.csv"], cwd=self.folder,
                                  stderr=line) as running:
                os.close(line)
                seen = b""
                while shown not in seen:
                    self.assertIsNone(running.poll())
                    seen += os.read(screen, 1000)
                running.send_signal(signal.SIGINT)
                self.assertEqual(running.wait(timeout=60), 130)
            os.close(screen)
            self.assertEqual(os.listdir(self.folder), [])

    def test_rows_come_as_they_finish_and_ctrl_c_keeps_them(self) -> None:
        with subprocess.Popen([PROGRAM, "sweep", "ring", "--until", "200,1e9,300"], text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as running:
            assert running.stdout is not None
            text = running.stdout.readline() + running.stdout.readline()
            running.send_signal(signal.SIGINT)
            text += running.stdout.read()
        self.assertEqual(running.returncode, 130)
        self.assertEqual([row["until"] for row in rows_of(text)], ["200"])

    def test_a_bad_point_is_refused_before_any_is_run(self) -> None:
        for values, message in [("gap=9,-1", "(at gap=-1)"), ("gap=9..7", "must rise"),
                                ("gap=1,,2", "missing"), ("gap=0.1..0.5", "needs a step"),
                                ("gap=1..1e9", "too many")]:
            done = self.tryst("sweep", "fork-merge", "--set", values, "-o", "rows.csv", code=2)
            self.assertIn(message, done.stderr)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_a_run_that_fails_is_a_row(self) -> None:
        rows = rows_of(self.tryst("sweep", "poisson-tandem", "--set", "load=3,0.1", "--until",
                                  "200", "--max-jobs", "500", code=1).stdout)
        self.assertEqual([row["status"] for row in rows], ["failed", "finished"])
        self.assertIn("'first'", rows[0]["problem"])

    def test_names_stay_text_in_the_table_and_the_plot(self) -> None:
        model = ("{name: <i>, params: {status: 1}, "
                 "nodes: {'=1+<b>': {kind: server, service: status, jobs: 1}}}")
        rows = rows_of(self.tryst("sweep", "-", "--set", "status=1,2", "--replications", "2",
                                  "--plot", "p.svg", stdin=model).stdout)
        self.assertEqual([(row["params.status"], row["'=1+<b>.mean_response"]) for row in rows],
                         [("1", "1"), ("2", "2")])
        texts = [each.text for each in ElementTree.parse(self.folder / "p.svg").iter()]
        self.assertLessEqual({"<i>", "=1+<b>.mean_response"}, set(texts))


if __name__ == "__main__":
    unittest.main()
