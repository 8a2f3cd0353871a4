"""tryst-mpi under Open MPI, on this machine alone."""
import json
import os
import signal
import subprocess
import unittest
from pathlib import Path
from typing import Any

from program import PROGRAM, ProgramTest

MPI_PROGRAM = str(Path(PROGRAM).with_name("tryst-mpi"))
SHARED_MEMORY = ("--mca", "btl", "self,vader")
LOOPBACK = ("--mca", "btl", "self,tcp", "--mca", "btl_tcp_if_include", "lo")
PROTOCOLS = ("null-message", "deadlock-recovery", "window", "time-warp")
PHOLD = ("run", "phold", "--set", "n=40", "--until", "10")


def mpirun(transport: tuple[str, ...] = SHARED_MEMORY) -> list[str]:
    return ["mpirun", "--oversubscribe", "--bind-to", "none", "--quiet", "--mca", "pml", "ob1",
            "--mca", "oob_tcp_if_include", "lo", *transport,
            *(["--allow-run-as-root"] if os.geteuid() == 0 else [])]


class Ranks(ProgramTest):
    def launch(self, command: list[str], code: int = 0) -> subprocess.CompletedProcess[str]:
        done = subprocess.run(command, cwd=self.folder, stdin=subprocess.DEVNULL, text=True,
                              capture_output=True, timeout=120, check=False)
        self.assertEqual(done.returncode, code, done.stderr)
        return done

    def on(self, ranks: int, *arguments: str, code: int = 0,
           transport: tuple[str, ...] = SHARED_MEMORY) -> Any:
        command = [*mpirun(transport), "-n", str(ranks), MPI_PROGRAM, *arguments, "--json"]
        return json.loads(self.launch(command, code).stdout)

    def test_every_protocol_gives_the_sequential_result_on_1_to_4_ranks(self) -> None:
        whole = self.json(*PHOLD, "--protocol", "sequential")
        for transport in (SHARED_MEMORY, LOOPBACK):
            for protocol in PROTOCOLS:
                for ranks in range(1, 5):
                    with self.subTest(transport=transport[2], protocol=protocol, ranks=ranks):
                        threads = 2 if ranks < 3 else 1
                        got = self.on(ranks, *PHOLD, "--protocol", protocol, "--processors",
                                      str(threads), transport=transport)
                        self.assertEqual(len(got["placement"]["processors"]), ranks * threads)
                        self.assertEqual((got["digest"], got["nodes"]),
                                         (whole["digest"], whole["nodes"]))

    def test_a_deadlock_across_ranks_is_its_cycle(self) -> None:
        self.assertEqual(self.on(3, "run", "fork-merge-deadlock", code=3)["deadlock"],
                         self.json("run", "fork-merge-deadlock", code=3)["deadlock"])

    def test_only_the_first_rank_needs_the_files(self) -> None:
        (self.folder / "elsewhere").mkdir()
        (self.folder / "t.csv").write_text("1\n2\n4\n")
        (self.folder / "m.yaml").write_text("nodes: {a: {kind: source, times: {csv: t.csv}}, "
                                            "b: {kind: sink}}\nlinks: [a -> b]")
        each = [MPI_PROGRAM, "run", "m.yaml", "--json"]
        done = self.launch([*mpirun(), "-n", "1", *each, ":", "-n", "1", "--wdir",
                            str(self.folder / "elsewhere"), *each])
        self.assertEqual(json.loads(done.stdout)["end_time"], 4)

    def test_auto_makes_one_plan_for_ranks_with_different_cores(self) -> None:
        each = [MPI_PROGRAM, *"run phold --until 5 --protocol auto --processors 2 --json".split()]
        one_core = ["taskset", "-c", str(min(os.sched_getaffinity(0)))]
        done = self.launch([*mpirun(), "-n", "1", *each, ":", "-n", "1", *one_core, *each])
        self.assertEqual(json.loads(done.stdout)["digest"],
                         self.json("run", "phold", "--until", "5")["digest"])

    def test_an_error_or_a_warning_is_told_once(self) -> None:
        for arguments, code, message in [
            ("run nowhere.yaml", 2, "nowhere.yaml: "),
            ("run ring --html no/such/page.html", 2, "cannot write"),
            ("run fork-merge --html page.html", 0, "no replay: a run on several ranks"),
            ("run fork-merge --perfetto steps.json", 2, "give --ranks 1"),
            ("run fork-merge --schedule 1", 2, "give --ranks 1"),
            ("run poisson-tandem --set load=3 --until 1e9 --max-jobs 999", 1, "more than 999"),
        ]:
            done = self.launch([*mpirun(), "-n", "3", MPI_PROGRAM, *arguments.split()], code)
            self.assertEqual(done.stderr.count(message), 1, done.stderr)

    def test_the_heading_counts_the_processors_of_all_ranks(self) -> None:
        for command in ("run phold --until 1 --protocol window",
                        "run atm-switch --until 2e4 --protocol recurrence",
                        "adhoc rush-hour --replications 2"):
            line = [*mpirun(), "-n", "3", MPI_PROGRAM, *command.split(), "--processors", "2"]
            self.assertIn("6 processors on 3 ranks", self.launch(line).stdout)

    def test_outputs_are_guarded_as_they_are_without_mpi(self) -> None:
        (self.folder / "t.csv").write_text("1\n")
        (self.folder / "m.yaml").write_text("nodes: {a: {kind: source, times: {csv: t.csv}}}")
        for command in ["run m.yaml --checkpoint", "sweep m.yaml --seed 1,2 -o"]:
            line = [*mpirun(), "-n", "2", MPI_PROGRAM, *command.split()]
            self.assertEqual(self.launch([*line, "t.csv"], 2).stderr.count("model reads"), 1)
            (self.folder / "work").write_text(command)
            self.assertEqual(self.launch([*line, "work"]).stderr.count("work.old"), 1)
            self.assertEqual((self.folder / "work.old").read_text(), command)

    def test_replications_sweeps_and_comparisons_spread_over_ranks(self) -> None:
        precise = ("run", "poisson-tandem", "--until", "inf", "--precision", "0.1", "--protocol",
                   "window")
        self.assertEqual(self.on(4, *precise, "--ranks", "2")["estimates"],
                         self.json(*precise)["estimates"])
        sweep = ("sweep", "fork-merge", "--set", "gap=4..10", "--columns", "digest")
        self.assertEqual(self.on(3, *sweep), self.json(*sweep))
        paired = ("sweep", "mm1", "--set", "load=0.3..0.7:0.1", "--until", "1200", "--replications",
                  "3", "--protocol", "window", "--baseline", "load=0.6", "--columns",
                  "queue.mean_wait")
        self.assertEqual(self.on(3, *paired), self.json(*paired))
        self.assertTrue(self.on(2, "compare", "four-servers")["digests_agree"])

    def test_a_killed_rank_ends_the_job_and_fewer_ranks_resume_it(self) -> None:
        run = ("run", "tandems", "--until", "3000", "--checkpoint", "saved")
        with subprocess.Popen([*mpirun(), "-n", "3", MPI_PROGRAM, *run, "--checkpoint-every", "0",
                               "--html", "page.html"], cwd=self.folder, stdin=subprocess.DEVNULL,
                              stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as job:
            self.await_file("saved", job, at_least_bytes=1)
            os.kill(max(ranks_of(job.pid)), signal.SIGKILL)
            self.assertNotEqual(job.wait(timeout=60), 0)
        self.assertEqual(set(os.listdir(self.folder)) - {".saved.tryst-draft"}, {"saved"})
        self.assertEqual(self.on(2, *run, "--resume", "--protocol", "window")["digest"],
                         self.json(*run[:4], "--protocol", "sequential")["digest"])
        self.assertEqual(os.listdir(self.folder), ["saved"])

    def test_a_large_model_is_saved_resumed_and_reported_in_parts(self) -> None:
        run = ("run", "ring", "--set", "n=200000", "--set", "jobs=1", "--set", "delay=1",
               "--resolution", "1", "--until", "3", "--warmup", "0", "--protocol", "window")
        whole = self.tryst(*run).stdout.splitlines()
        for ranks, flag in [(3, "--checkpoint-every=0"), (2, "--resume")]:
            done = self.launch([*mpirun(), "-n", str(ranks), MPI_PROGRAM, *run, "--checkpoint",
                                "saved", flag])
            self.assertNotIn("whole model", done.stderr)
            self.assertGreater((self.folder / "saved").stat().st_size, 200_000 * 100)
            lines = done.stdout.splitlines()
            self.assertEqual(lines[1].split()[-1], whole[1].split()[-1])
            self.assertEqual(lines[2:7], whole[2:7])


def ranks_of(launcher: int) -> list[int]:
    """Its descendants that have no children. MPICH has a process between it and the ranks."""
    children = [int(path.name) for path in Path("/proc").glob("[0-9]*")
                if parent_of(path) == launcher]
    return [rank for child in children for rank in ranks_of(child) or [child]]


def parent_of(process: Path) -> int | None:
    try:
        return int((process / "stat").read_text().rpartition(")")[2].split()[1])
    except OSError:
        return None


if __name__ == "__main__":
    unittest.main()
