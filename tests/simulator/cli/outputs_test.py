"""No output destroys an input, another output or earlier work."""
import contextlib
import os
import resource
import shutil
import signal
import subprocess
import unittest
from collections.abc import Iterator

from program import PROGRAM, ProgramTest

MODEL = """
nodes:
  in: {kind: source, times: {csv: calls.csv}}
  desk: {kind: server, service: 1}
links: [in -> desk]
run: {until: 10, interval: 5}
"""
SAVING = "run ring --until 200 --checkpoint-every 0 --checkpoint"
ENDLESS_RUN = "run ring --until 1e9 --protocol sequential --checkpoint"
ENDLESS_SWEEP = "sweep ring --until 200,1e9 --protocol sequential --cores 1 -o"


class OutputTest(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        (self.folder / "m.yaml").write_text(MODEL)
        (self.folder / "calls.csv").write_text("1\n2\n4\n")

    def shell(self, line: str, code: int = 0) -> subprocess.CompletedProcess[str]:
        """Runs tryst with the shell's redirections."""
        done = subprocess.run(["sh", "-c", f'exec "$0" {line}', PROGRAM], cwd=self.folder,
                              stdin=subprocess.DEVNULL, capture_output=True, text=True,
                              timeout=120, check=False)
        self.assertEqual(done.returncode, code, done.stderr)
        return done

    def text(self, name: str) -> str:
        return (self.folder / name).read_text()

    def files(self) -> dict[str, bytes | None]:
        return {path.name: path.read_bytes() if path.is_file() else None
                for path in self.folder.iterdir()}

    def assert_refused(self, line: str, message: str) -> None:
        with self.subTest(line):
            before = self.files()
            done = self.shell(line, code=2)
            self.assertIn(message, done.stderr)
            self.assertEqual((done.stdout, self.files()), ("", before))

    @contextlib.contextmanager
    def running(self, line: str, until_file: str) -> Iterator[subprocess.Popen[str]]:
        with subprocess.Popen([PROGRAM, *line.split()], cwd=self.folder, text=True,
                              stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as run:
            try:
                self.await_file(until_file, run, at_least_bytes=0)
                yield run
            finally:
                run.kill()


class Clashes(OutputTest):
    def test_no_output_may_be_a_file_that_is_read(self) -> None:
        for command in ["run m.yaml --trace", "run m.yaml --csv", "run m.yaml --html",
                        "run m.yaml --perfetto", "run m.yaml --checkpoint",
                        "run m.yaml --resume --checkpoint", "compare m.yaml --html",
                        "adhoc m.yaml --csv", "adhoc m.yaml --html", "graph m.yaml -o",
                        "sweep m.yaml --seed 1,2 -o", "sweep m.yaml --seed 1,2 --resume -o"]:
            self.assert_refused(f"{command} calls.csv", "'calls.csv', which the model reads")
            self.assert_refused(f"{command} m.yaml", "would write over the model")

    def test_files_are_compared_and_not_spellings(self) -> None:
        (self.folder / "soft.svg").symlink_to("calls.csv")
        (self.folder / "here").symlink_to(".")
        os.link(self.folder / "calls.csv", self.folder / "hard")
        for name in ["./calls.csv", "soft.svg", "here/here/calls.csv", "hard", '"$PWD/calls.csv"',
                     "/dev/fd/3 3>>calls.csv", "/dev/stdout >>calls.csv"]:
            self.assert_refused(f"run m.yaml --trace {name}", "which the model reads")
        self.assert_refused("sweep m.yaml --seed 1,2 --plot soft.svg", "which the model reads")
        self.assert_refused("run - --trace m.yaml <m.yaml", "would write over the model")
        self.assert_refused("check m.yaml >>m.yaml", "standard output would write over the model")

    def test_two_outputs_may_not_be_one_file_even_if_it_does_not_exist_yet(self) -> None:
        (self.folder / "dangling").symlink_to("o.csv")
        (self.folder / "log").write_text("earlier\n")
        for line in ["run m.yaml --csv o.csv --trace ./o.csv",
                     "run m.yaml --csv o.csv --checkpoint dangling",
                     "sweep m.yaml --seed 1,2 -o p.svg --plot ./p.svg",
                     "run m.yaml --trace log >>log",
                     "run m.yaml --trace log --csv /dev/fd/3 3>>log"]:
            self.assert_refused(line, "two different outputs")

    def test_a_dangling_link_is_written_through(self) -> None:
        (self.folder / "link").symlink_to("t.csv")
        self.shell("run tandem --trace link")
        self.assertTrue((self.folder / "link").is_symlink())
        self.assertIn("from,to,time", self.text("t.csv"))

    def test_a_shipped_topology_is_no_file_to_protect(self) -> None:
        self.shell("run tandem --trace tandem.yaml --html tandem")

    def test_a_path_that_cannot_be_written_is_refused_before_the_run(self) -> None:
        (self.folder / "loop").symlink_to("loop")
        for name in ["loop", ".", "new/", "m.yaml/t", "/dev/fd/3 --html p.html",
                     "/dev/stdin <m.yaml", "x" * 300]:
            self.assert_refused(f"run tandem --trace {name}", "cannot write")


class Descriptors(OutputTest):
    def test_standard_output_is_appended_to_in_order_with_the_report(self) -> None:
        self.shell("run m.yaml --trace t.csv --csv c.csv")
        outputs = self.text("t.csv") + self.text("c.csv")
        for name in ["/dev/stdout", "/dev/fd/1"]:
            for redirection, earlier in [(">>", "earlier\n"), (">", "")]:
                (self.folder / "log").write_text("earlier\n")
                self.shell(f"run m.yaml --trace {name} --csv {name} --json {redirection}log")
                self.assertTrue(self.text("log").startswith(earlier + outputs + "{"))

    def test_a_sweep_appends_to_any_open_descriptor(self) -> None:
        (self.folder / "link").symlink_to("/dev/stdout")
        for ending in ["/dev/stdout >>log", "/dev/stderr 2>>log", "/dev/fd/5 5>>log", "link >>log"]:
            (self.folder / "log").write_text("earlier\n")
            self.shell(f"sweep m.yaml --seed 1,2 -o {ending}")
            self.assertEqual([line.split(",")[0] for line in self.text("log").splitlines()],
                             ["earlier", "seed", "1", "2"])
            self.assertNotIn("log.old", self.files())
        self.assert_refused("sweep m.yaml --resume -o /dev/stdout >>log", "cannot be read back")

    def test_a_refused_run_prints_no_header(self) -> None:
        self.assert_refused("run ring --replications 2 --trace /dev/stdout", "replications")

    def test_the_report_never_lands_in_a_file_when_standard_output_is_closed(self) -> None:
        self.shell("run tandem --trace whole.csv")
        self.shell("run tandem --trace t.csv >&-", code=1)
        self.assertEqual(self.text("t.csv"), self.text("whole.csv"))


class EarlierWork(OutputTest):
    def test_it_is_moved_to_old_with_a_warning(self) -> None:
        for command in [SAVING, "sweep ring --until 200 -o"]:
            (self.folder / "work").write_text("")
            (self.folder / "work").chmod(0o600)
            self.assertEqual(self.shell(f"{command} work").stderr, "")
            for seed in (2, 3):
                first = self.files()["work"]
                again = self.shell(f"{command} work --seed {seed}")
                self.assertIn("now in 'work.old'", again.stderr)
                self.assertEqual(self.files()["work.old"], first)
                self.assertNotEqual(self.files()["work"], first)
            self.assertEqual((self.folder / "work").stat().st_mode & 0o777, 0o600)
            self.assertEqual(self.shell(f"{command} work --seed 3 --resume").stderr, "")
            self.assertEqual(set(self.files()), {"m.yaml", "calls.csv", "work", "work.old"})

    def test_it_is_moved_from_where_a_link_leads(self) -> None:
        (self.folder / "rows").write_text("earlier")
        (self.folder / "link").symlink_to("rows")
        self.shell("sweep m.yaml -o link")
        self.assertEqual((self.text("rows.old"), self.text("link")), ("earlier", self.text("rows")))

    def test_nothing_is_moved_unless_every_check_passes(self) -> None:
        (self.folder / "work").write_text("earlier")
        self.assert_refused("run ring --checkpoint work --replications 2", "replications")
        self.assert_refused("run ring --checkpoint work --html no/p.html", "cannot write")
        self.assert_refused("sweep ring --set n=3,0 -o work", "(at n=0)")
        self.assert_refused("sweep ring --set n=3,4 -o work --plot p.svg --figure x", "no such")

    def test_old_may_not_be_an_input_or_another_output(self) -> None:
        (self.folder / "work").write_text("earlier")
        shutil.copy(self.folder / "m.yaml", self.folder / "work.old")
        self.assert_refused("run work.old --checkpoint work", "would write over the model")
        self.assert_refused("sweep work.old -o work", "would write over the model")
        self.assert_refused("run m.yaml --checkpoint work --csv work.old", "two different outputs")
        self.assert_refused("run m.yaml --checkpoint work >>work.old", "two different outputs")


class Locks(OutputTest):
    def test_a_second_run_is_refused_until_the_first_dies(self) -> None:
        (self.folder / "link").symlink_to("work")
        for first in [f"{ENDLESS_RUN} work --checkpoint-every 0", f"{ENDLESS_SWEEP} work"]:
            (self.folder / "work").unlink(missing_ok=True)
            with self.running(first, until_file="work"):
                # The checkpoint is replaced many times meanwhile.
                for second in 3 * [f"{SAVING} work", f"{SAVING} link --resume",
                                   "sweep ring -o ./work", "run tandem --trace work"]:
                    self.assertIn("in use by another run", self.shell(second, code=2).stderr)
            self.shell(f"{SAVING} work")

    def test_a_checkpoint_is_held_before_it_is_first_saved(self) -> None:
        (self.folder / "work").write_text("earlier")
        with self.running(f"{ENDLESS_RUN} work", until_file="work.old"):
            self.assert_refused(f"{SAVING} work", "in use by another run")
        self.shell(f"{SAVING} work")
        self.assertEqual(set(self.files()), {"m.yaml", "calls.csv", "work", "work.old"})

    def test_a_hard_link_to_a_sweeps_file_is_held_too(self) -> None:
        with self.running(f"{ENDLESS_SWEEP} work", until_file="work"):
            os.link(self.folder / "work", self.folder / "hard")
            self.assertIn("in use", self.shell(f"{ENDLESS_SWEEP} hard --resume", code=2).stderr)


class Failures(OutputTest):
    def test_a_limit_on_the_size_of_files_is_an_error_and_leaves_only_whole_rows(self) -> None:
        def limit_files() -> None:
            signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
            resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500))

        for line in ["run ring --trace t.csv", "run ring --html p.html", f"{SAVING} saved",
                     "graph ring -o g.svg", "sweep tandem --seed 1..99 -o rows.csv",
                     "run ring --json >report"]:
            done = subprocess.run(["sh", "-c", f'exec "$0" {line}', PROGRAM], cwd=self.folder,
                                  preexec_fn=limit_files, capture_output=True, text=True,
                                  timeout=120, check=False)
            self.assertEqual(done.returncode, 1, line)
            self.assertRegex(done.stderr, "error: .*(File too large|size limit)")
        self.assertEqual(set(self.files()), {"m.yaml", "calls.csv", "rows.csv", "report"})
        self.assertTrue(self.text("rows.csv").endswith("\n"))

    def test_a_folder_that_is_removed_during_the_run_is_an_error(self) -> None:
        for line in [f"{ENDLESS_RUN} sub/work --checkpoint-every 0",
                     "sweep ring --seed 1..9999 -o sub/work"]:
            (self.folder / "sub").mkdir()
            with self.running(line, until_file="sub/work") as run:
                while (self.folder / "sub").exists():
                    shutil.rmtree(self.folder / "sub", ignore_errors=True)
                self.assertIn("error: cannot write 'sub/work'", run.communicate(timeout=120)[1])
            self.assertEqual(run.returncode, 1)


if __name__ == "__main__":
    unittest.main()
