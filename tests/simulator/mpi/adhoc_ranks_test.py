"""tryst-mpi adhoc under Open MPI, on this machine alone."""
import json
import os
import signal
import subprocess
import unittest

from mpirun_test import MPI_PROGRAM, mpirun, ranks_of
from program import ProgramTest

ESTIMATE = ("adhoc", "rush-hour", "--set", "hour=400", "--copies", "3", "--replications", "2",
            "--processors", "1", "--fail", "2@900", "--validate")
ONLINE = ("adhoc", "rush-hour", "--copies", "3", "--replications", "2", "--horizon", "600")
FEED = "from,to,source,rate\n0,600,source[0],0.3\n,600,,\n600,1200,source[7],0\n,1200,,\n"


class AdHocRanks(ProgramTest):
    def on(self, ranks: int, *arguments: str, code: int = 0,
           feed: str = "") -> subprocess.CompletedProcess[str]:
        done = subprocess.run([*mpirun(), "-n", str(ranks), MPI_PROGRAM, *arguments], input=feed,
                              cwd=self.folder, text=True, capture_output=True, timeout=120,
                              check=False)
        self.assertEqual(done.returncode, code, done.stderr)
        return done

    def test_three_ranks_give_the_estimate_of_one(self) -> None:
        done = self.on(3, *ESTIMATE, "--json")
        shared, alone = json.loads(done.stdout), self.json(*ESTIMATE)
        self.assertEqual(done.stderr.count("the figures leave out"), 1)
        self.assertEqual(shared["ranks"], 3)
        for key in ("digest", "nodes", "estimates", "adhoc", "validation"):
            self.assertEqual(shared[key], alone[key], key)

    def test_the_first_rank_reads_the_feed_and_tells_of_its_bad_row(self) -> None:
        (self.folder / "feed.csv").write_text(FEED)
        self.tryst(*ONLINE, "--feed", "feed.csv", "-o", "alone.csv")
        done = self.on(3, *ONLINE, "--feed", "-", code=2, feed=FEED + "1200,1800,nobody,1\n")
        self.assertEqual(done.stdout, (self.folder / "alone.csv").read_text())
        self.assertEqual(done.stderr.count("standard input:6: the model has no source"), 1)

    def test_ctrl_c_ends_the_ranks_that_wait_for_a_feed(self) -> None:
        with subprocess.Popen([*mpirun(), "-n", "2", MPI_PROGRAM, *ONLINE, "--feed", "-", "-o",
                               "ahead.csv"], cwd=self.folder, text=True, stdin=subprocess.PIPE,
                              stderr=subprocess.PIPE) as job:
            assert job.stdin is not None
            print(FEED, end="", file=job.stdin, flush=True)
            self.await_file("ahead.csv", job, at_least_bytes=1)
            for rank in ranks_of(job.pid):
                os.kill(rank, signal.SIGINT)
            self.assertEqual(job.wait(timeout=60), 130)
            self.assertEqual(job.communicate()[1].count("approximate prediction"), 1)


if __name__ == "__main__":
    unittest.main()
