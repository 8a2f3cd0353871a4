"""A source with nothing to wait for must not fill memory."""
import os
import subprocess
import unittest

from program import PROGRAM, SANITIZED, ProgramTest

LOPSIDED = """
nodes:
  source: {kind: source, processor: 0, interarrival: {dist: exponential, mean: 1}}
  stage: {kind: server, count: 8, processor: 1, service: {dist: exponential, mean: 0.5}}
links:
  - source -> stage[0]
  - {path: "stage[i] -> stage[i + 1]", for: i in 0..6}
run: {processors: 2}
"""


@unittest.skipIf(SANITIZED, "a sanitizer keeps freed memory")
class Memory(ProgramTest):
    def peak_kib(self, until: int, flags: list[str]) -> int:
        (self.folder / "m.yaml").write_text(LOPSIDED)
        running = subprocess.Popen([PROGRAM, "run", "m.yaml", "--until", str(until), *flags],
                                   cwd=self.folder, stdout=subprocess.DEVNULL)
        _, running.returncode, usage = os.wait4(running.pid, 0)
        self.assertEqual(running.returncode, 0)
        return int(usage.ru_maxrss)

    def test_it_stays_flat_under_every_protocol(self) -> None:
        runs = self.json("compare", "-", "--until", "1", stdin=LOPSIDED)["runs"]
        for run in runs:
            for grain in {run["grain"] or "processor", "processor"}:
                flags = ["--protocol", run["protocol"], "--nulls", run["nulls"], "--grain", grain]
                if run["protocol"] == "time-warp":
                    # How much of its credit it spends, up to 15 MiB, depends on the schedule.
                    flags += ["--schedule", "1"]
                with self.subTest(flags):
                    # Held all at once, the longer run's jobs would take 28 MiB.
                    self.assertLess(self.peak_kib(300_000, flags),
                                    self.peak_kib(30_000, flags) + 10_000)

    def test_recurrences_need_no_more_for_a_hundred_times_the_jobs(self) -> None:
        flags = ["--protocol", "recurrence"]
        self.assertLess(self.peak_kib(30_000_000, flags), self.peak_kib(300_000, flags) + 4_000)


if __name__ == "__main__":
    unittest.main()
