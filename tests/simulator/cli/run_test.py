"""`tryst run`, and what all commands share."""
import csv
import json
import os
import pty
import resource
import signal
import subprocess
import unittest
from xml.etree import ElementTree

from program import PROGRAM, ROOT, ProgramTest

ODD_NAMES = """
nodes:
  '=cmd|"x", y': {kind: source, times: [1]}
  '</b>\\ & 東京': {kind: sink}
links: ['=cmd|"x", y -> </b>\\ & 東京']
"""


class Run(ProgramTest):
    def test_fork_merge_gives_the_figures_worked_out_by_hand(self) -> None:
        got = self.json("run", "fork-merge")
        self.assertEqual([got[key] for key in ("format", "status", "grain", "end_time", "events")],
                         [1, "finished", "node", 184, 80])
        self.assertAlmostEqual(got["nodes"]["slow"]["utilization"], 100 / 184)
        self.assertEqual(got["nodes"]["sink"]["mean_sojourn"], 6)
        self.assertIsNone(got["nodes"]["fork"]["utilization"])
        self.assertEqual([got["sync"][key] for key in ("real_messages", "null_messages")], [80, 64])
        self.assertEqual(got["sync"]["null_ratio"], 0.8)

    def test_the_plain_report_fits_a_screen(self) -> None:
        lines = self.tryst("run", "fork-merge").stdout.splitlines()
        self.assertLess(len(lines), 40)
        self.assertLessEqual(max(map(len, lines)), 80)
        self.assertIn("merge -> sink 20 22 0 0", [" ".join(line.split()) for line in lines])

    def test_a_large_group_is_summarised_in_text_and_whole_in_json(self) -> None:
        arguments = ("run", "ring", "--set", "n=500", "--until", "110")
        text = self.tryst(*arguments).stdout
        self.assertIn("station[0..499]", text)
        self.assertLess(len(text.splitlines()), 20)
        self.assertEqual(len(self.json(*arguments)["nodes"]), 500)

    def test_a_deadlock_exits_with_3_and_its_cure_works(self) -> None:
        text = self.tryst("run", "fork-merge-deadlock", code=3).stdout
        self.assertIn("waits for input from fast", text)
        self.assertIn("--capacity auto", text)
        cycle = self.json("run", "fork-merge-deadlock", code=3)["deadlock"]["cycle"]
        self.assertEqual([(step["process"], step["waits"]) for step in cycle],
                         [("merge", "input"), ("fast", "input"), ("fork", "output"),
                          ("slow", "output")])
        self.tryst("run", "fork-merge-deadlock", "--capacity", "auto")

    def test_a_result_records_what_is_needed_to_repeat_it(self) -> None:
        first = self.json("run", "ring", "--set", "n=3", "--seed", "7", "--until", "200")
        flags = [f"--{key}={first[key]}" for key in ("seed", "until", "warmup", "resolution")]
        sets = [f"--set={name}={value}" for name, value in first["params"].items()]
        again = self.json("run", "-", *flags, *sets, stdin=self.tryst("show", "ring").stdout)
        self.assertEqual((again["digest"], again["model_hash"]),
                         (first["digest"], first["model_hash"]))
        self.assertEqual(self.tryst("--version").stdout, f"tryst {first['version']}\n")

    def test_bad_usage_exits_with_2_and_says_why(self) -> None:
        for arguments, message in [
            ("rnu ring", "did you mean 'run'"),
            ("help rnu", "did you mean 'run'"),
            ("run", "MODEL is required"),
            ("run rign", "did you mean 'ring'"),
            ("run ring ring", "did not expect 'ring'"),
            ("run ring --protcol basic", "did you mean '--protocol'"),
            ("run ring --protocol windwo", "did you mean 'window'"),
            ("run ring --protocol window --grain node", "processor grain only"),
            ("run ring --processors 0", "--processors 0: "),
            ("run ring --until -5", "cannot be negative"),
            ("run ring --seed 1 --seed 2", "--seed is given more than once"),
            ("run ring --html --json", "--html needs its FILE, but is followed by '--json'"),
            ("sweep ring -o --resume", "-o needs its FILE, but is followed by '--resume'"),
            ("run ring --html", "--html needs its FILE"),
            ("run --html= ring", "--html needs its FILE"),
            ("--json run ring", "'--json' goes after the command, as in 'tryst run MODEL --json'"),
            ("--seed=2 check ring", "as in 'tryst check MODEL --seed'"),
            ("check ring --trace t.csv", "has no flag '--trace', though 'tryst run' has"),
            ("run ring --resume", "--resume requires --checkpoint"),
            ("run ring --explain --json", "--explain cannot go with --json"),
            ("run ring --seed 1,2", "--seed 1,2: only 'tryst sweep' takes a list"),
            ("compare ring --max-jobs 7..9", "--max-jobs 7..9: only 'tryst sweep' takes a list"),
            ("run ring --record-steps 0x10", "a whole number from 1 to 200000"),
            ("run ring --record-steps 2.5", "a whole number from 1 to 200000"),
            ("run ring --record-from 0x10", "--record-from 0x10: it must be a number"),
            ("run ring --checkpoint c --checkpoint-every nan", "it must be a number"),
            ("compare ring --time-limit 0", "more than 0 seconds"),
            ("run ring --set n", "NAME=VALUE"),
            ("run ring --set n=2,3", "only 'tryst sweep' takes a list"),
            ("run fork-merge --trace a --html a", "two different outputs"),
            ("sweep ring --set n=2,3 --plot p.png", "must end in .svg"),
            ("run ring --set m=3", "no parameter 'm'"),
            ("run ring --precision 5", "between 0 and 1"),
            ("run ring --precision 0.1 --estimate station[0].wait", "did you mean 'mean_wait'"),
            ("run ring --replications 2 --trace t.csv", "cannot go with replications"),
            ("run ring --trace no/such/t.csv", "cannot write 'no/such/t.csv'"),
            ("graph ring -o ring.bmp", "must end in"),
        ]:
            with self.subTest(arguments):
                done = self.tryst(*arguments.split(), code=2)
                self.assertIn(message, done.stderr)
                self.assertEqual((done.stdout, os.listdir(self.folder)), ("", []))

    def test_a_number_with_a_leading_zero_is_decimal(self) -> None:
        def steps(count: str) -> list[str]:
            text = self.tryst("run", "ring", "--explain", "--record-steps", count).stdout
            return text.split("\nring:")[0].splitlines()

        self.assertEqual(steps("010"), steps("10"))
        self.assertEqual(len(steps("010")), len(steps("8")) + 2)

    def test_a_value_may_begin_with_dashes_after_an_equals_sign(self) -> None:
        self.tryst("run", "--trace=--json", "--", "tandem")
        self.assertEqual(os.listdir(self.folder), ["--json"])

    def test_likely_slips_are_pointed_out(self) -> None:
        model = """
            nodes:
              in: {kind: source, times: [1, 1], route: all}
              a: {kind: server, service: 1}
              join: {kind: join}
            links: [in -> a -> join, in -> join]"""
        for old, new, code, message in [
            (", route: all", "", 0, "'join' has nothing to join"),
            ("service: 1", "service: 1, room: 1", 0, "'join' still holds 1"),
            ("in -> a -> join, in -> join", "a -> join", 0, "no link leaves 'in'"),
            ("service: 1", "service: exp(1)", 2, "would be a constant"),
            ("service: 1", "service: 1, capacity: 3", 2, "did you mean 'room'"),
        ]:
            done = self.tryst("run", "-", stdin=model.replace(old, new), code=code)
            self.assertIn(message, done.stderr)
        self.assertEqual(self.tryst("run", "-", stdin=model).stderr, "")

    def test_an_overloaded_model_does_not_converge_and_names_the_queue(self) -> None:
        done = self.tryst("run", "poisson-tandem", "--set", "load=1.1", "--precision", "0.1",
                          "--protocol", "sequential", "--json", code=1)
        self.assertEqual(json.loads(done.stdout)["status"], "not-converged")
        self.assertIn("'first' is overloaded", done.stderr)

    def test_a_full_disk_is_an_error(self) -> None:
        with open("/dev/full", "w", encoding="utf-8") as full:
            done = subprocess.run([PROGRAM, "run", "tandem"], stdout=full, stderr=subprocess.PIPE,
                                  text=True, timeout=60, check=False)
        self.assertEqual(done.returncode, 1)
        self.assertIn("cannot write to standard output", done.stderr)

    def test_a_closed_pipe_is_an_error(self) -> None:
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        for arguments in ["run tandem", "sweep ring --seed 1..300", "list"]:
            done = subprocess.run([PROGRAM, *arguments.split()], stdout=writer, text=True,
                                  stderr=subprocess.PIPE, timeout=200, check=False)
            self.assertEqual(done.returncode, 1)
            self.assertIn("Broken pipe", done.stderr)


class Trace(ProgramTest):
    def rows(self, *arguments: str, stdin: str = "") -> list[list[str]]:
        self.tryst("run", *arguments, "--trace", "t.csv", stdin=stdin)
        with open(self.folder / "t.csv", newline="", encoding="utf-8") as file:
            header, *rows = csv.reader(file)
        self.assertEqual(header, ["from", "to", "time", "type", "job"])
        return rows

    def test_it_keeps_each_links_order(self) -> None:
        rows = self.rows("tandem", "--nulls", "eager", "--capacity", "0", "--processors", "2")
        self.assertEqual([row[2:] for row in rows if row[0] == "first"],
                         [["5", "null-message", ""], ["8", "job", "source#1"],
                          ["13", "job", "source#2"], ["inf", "end", ""]])

    def test_a_sequential_run_has_a_row_for_each_hop(self) -> None:
        rows = self.rows("tandem", "--protocol", "sequential")
        self.assertEqual([row[2] for row in rows], ["3", "5", "8", "13", "18", "28"])

    def test_the_nulls_of_windows_are_true_promises(self) -> None:
        rows = self.rows("fork-merge-feedback", "--protocol", "window", "--processors", "2")
        times = [float(row[2]) for row in rows if row[0] == "processor 0"]
        self.assertGreater(len(times), 100)
        self.assertEqual(times, sorted(times))

    def test_names_stay_text(self) -> None:
        self.assertEqual(self.rows("-", stdin=ODD_NAMES)[0][:2], ["'=cmd|\"x\", y", "</b>\\ & 東京"])
        self.assertIn("</b>\\ & 東京", self.json("run", "-", stdin=ODD_NAMES)["nodes"])
        self.tryst("graph", "-", "-o", "g.svg", stdin=ODD_NAMES)
        self.assertIn(">&lt;/b&gt;\\ &amp; 東京<", (self.folder / "g.svg").read_text("utf-8"))

    def test_control_characters_in_file_names_are_shown_as_escapes(self) -> None:
        (self.folder / "a\x1b[2J\x9b.yaml").write_text("nodes: {in: {kind: source, times: [1]}}")
        for arguments, code in [(["run", "a\x1b[2J\x9b.yaml"], 0),
                                (["graph", "a\x1b[2J\x9b.yaml"], 0),
                                (["run", "no/a\x1b[2J\x9b"], 2),
                                (["run", "ring", "--trace", "no/a\x1b[2J\x9b"], 2),
                                (["run", "ring", "--a\x1b[2J\x9b"], 2)]:
            done = self.tryst(*arguments, code=code)
            self.assertRegex(done.stdout + done.stderr, r"a\\+x1B\[2J\\+u009B")
            self.assertNotRegex(done.stdout + done.stderr, "[\x1b\x9b]")

    def test_yamls_escape_for_a_no_break_space_gives_valid_files(self) -> None:
        model = 'nodes: {in: {kind: source, times: [1]}, "a\\_b": {kind: sink}}\n' \
                'links: ["in -> a\\u00a0b"]'
        self.assertEqual(self.rows("-", stdin=model)[0][1], "a\u00a0b")
        self.tryst("graph", "-", "-o", "g.svg", stdin=model)
        texts = [each.text for each in ElementTree.parse(self.folder / "g.svg").iter()]
        self.assertIn("a\u00a0b", texts)

    def test_a_failed_write_leaves_the_old_file_whole(self) -> None:
        def limit_files() -> None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

        (self.folder / "t.csv").write_text("old")
        done = subprocess.run([PROGRAM, "run", "ring", "--trace", "t.csv"], cwd=self.folder,
                              preexec_fn=limit_files, capture_output=True, timeout=60, check=False)
        self.assertEqual(done.returncode, 1)
        self.assertEqual([path.read_text() for path in self.folder.iterdir()], ["old"])


class Terminal(ProgramTest):
    def test_a_long_run_shows_progress_and_reports_after_ctrl_c(self) -> None:
        for flags, shown in [(["--until", "1e9"], b"[."),
                             (["--until", "inf", "--precision", "1e-6", "--max-events", "1e15",
                               "--protocol", "sequential"], b"(aim 0.0001%)")]:
            screen, line = pty.openpty()
            with subprocess.Popen([PROGRAM, "run", "poisson-tandem", "--json", *flags],
                                  stdout=subprocess.PIPE, stderr=line) as running:
                os.close(line)
                seen = b""
                while shown not in seen:
                    seen += os.read(screen, 1000)
                running.send_signal(signal.SIGINT)
                got = json.loads(running.communicate(timeout=60)[0])
            os.close(screen)
            self.assertEqual((running.returncode, got["status"]), (130, "interrupted"))
            self.assertGreater(got["events"], 0)


class Help(ProgramTest):
    def complete(self, line: str) -> list[str]:
        script = ('source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _tryst "$1"; '
                  'echo "${COMPREPLY[*]}"')
        return subprocess.run(["bash", "-c", script, "bash", ROOT / "packaging/completion.bash",
                               PROGRAM, *line.split(" ")], cwd=self.folder, capture_output=True,
                              text=True, timeout=60, check=True).stdout.split()

    def test_completion_offers_commands_flags_words_and_files(self) -> None:
        (self.folder / "ring.yaml").touch()
        for line, words in [("s", "sweep show"), ("help c", "compare check"),
                            ("run --json rin", "ring ring.yaml"), ("show rin", "ring"),
                            ("run ring --trace rin", "ring.yaml"), ("run ring --seed ", ""),
                            ("run ring --protocol a", "auto"),
                            ("run ring --host =", "thread fibre"),
                            ("run ring --nulls = e", "eager"),
                            ("graph --o", "--output --optimism")]:
            self.assertEqual(self.complete(line), words.split(), line)

    def test_every_flag_that_is_offered_is_in_the_help(self) -> None:
        for command in self.complete(""):
            text = self.tryst(command, "--help").stdout
            self.assertEqual(self.tryst("help", command).stdout, text)
            for flag in self.complete(f"{command} --"):
                self.assertRegex(text, rf"\n  (-., )?{flag}\s")
        self.assertIn("auto (the fastest way that fits the model), sequential",
                      self.tryst("run", "-h").stdout)


class Topologies(ProgramTest):
    def test_each_that_is_listed_can_be_shown_checked_drawn_and_run(self) -> None:
        names = [line.split()[0] for line in self.tryst("list").stdout.splitlines()]
        self.assertLessEqual({"tandem", "fork-merge", "four-servers", "ring", "phold"}, set(names))
        for name in names:
            with self.subTest(name):
                self.assertIn(f"\nname: {name}\n", self.tryst("show", name).stdout)
                self.assertEqual(self.json("check", name)["warnings"], [])
                self.assertTrue(self.tryst("graph", name).stdout.startswith("digraph"))
                self.tryst("run", name, "--until", "20", "--warmup", "0", "--capacity", "auto")


if __name__ == "__main__":
    unittest.main()
