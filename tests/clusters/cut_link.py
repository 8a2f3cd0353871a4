"""A recipe's run over a delayed link, which the test will cut."""
import json
import os
import subprocess
import time
from pathlib import Path

from hosts import time_run
from slow_link import SlowLinkTest

DELAY = 0.0005
PATIENCE = 5


class CutLinkTest(SlowLinkTest):
    def setUp(self) -> None:
        super().setUp()
        self.expected = self.write_model(until=100)
        self.enterContext(self.delayed(DELAY))
        self.assertGreater(self.round_trip(), 2 * DELAY)

    def start(self, recipe: str, seconds_between_saves: float = 0.3) -> subprocess.Popen[str]:
        """Returns when the run is well under way, and has been saved."""
        self.script = recipe.replace("--processors 16", "--processors 1")
        job = self.start_on("first", "exec 2>/run/errors\n" + self.script.replace(
            "--checkpoint-every 300", f"--checkpoint-every {seconds_between_saves}"))
        self.await_traffic("first")  # The second may be sending its part of a checkpoint.
        saved = self.folder / "big.save"
        self.await_that(saved.exists, "the run is saved")
        earlier = saved.stat().st_mtime_ns
        self.await_that(lambda: saved.stat().st_mtime_ns != earlier, "the run is saved again")
        return job

    def errors(self) -> str:
        return Path("/run/errors").read_text()

    def await_end_of_ranks(self, seconds: float) -> None:
        self.await_that(lambda: not any(self.processes_on(host, "tryst-mpi")
                                        for host in ("first", "second")), "the ranks end", seconds)

    def cut_until_the_ranks_give_up(self) -> None:
        """The job must have been started with a TRYST_RANK_TIMEOUT of PATIENCE."""
        self.cut("second")
        start = time.monotonic()
        self.await_that(self.errors, "there is an error", PATIENCE + 5)
        self.assertGreater(time.monotonic() - start, PATIENCE - 1.5)
        self.await_end_of_ranks(seconds=20)
        self.assertEqual(self.errors().count("out of reach"), 1, self.errors())
        self.assertIn("error: rank 1 (on second) has been out of reach of rank 0 (on first) for "
                      f"{PATIENCE} s", self.errors())

    def mend_and_resume(self) -> None:
        self.mend("second")
        report = json.loads(self.run_on("first", self.script + "cat big.json"))
        self.assert_same_result(report, self.expected)
        self.assertLess(time_run(report), self.expected["until"] - 3)
        self.assertEqual(sorted(os.listdir(self.folder)),
                         ["big.json", "big.save", "big.yaml", "hosts"])
