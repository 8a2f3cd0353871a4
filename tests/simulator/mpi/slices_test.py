"""Recurrences across ranks under real MPI, on this machine alone."""
import json
import subprocess
import unittest
from typing import Any

from mpirun_test import LOOPBACK, MPI_PROGRAM, mpirun
from program import ProgramTest

SWITCH = ("run", "atm-switch", "--until", "4e5", "--interval", "1.3e5")


class Slices(ProgramTest):
    def sliced(self, ranks: int, *arguments: str) -> Any:
        done = subprocess.run(
            [*mpirun(LOOPBACK), "-n", str(ranks), MPI_PROGRAM, *arguments, "--protocol",
             "recurrence", "--json"], cwd=self.folder, stdin=subprocess.DEVNULL, text=True,
            capture_output=True, timeout=120, check=False)
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout)

    def test_slices_give_the_sequential_result_and_checkpoints_that_others_resume(self) -> None:
        whole = self.json(*SWITCH, "--protocol", "sequential")
        saving = ("--batch", "500", "--checkpoint", "saved")
        for got in (self.sliced(2, *SWITCH, "--processors", "2", "--batch", "9000"),
                    self.sliced(3, *SWITCH, *saving, "--checkpoint-every", "0"),
                    self.sliced(2, *SWITCH, *saving, "--resume")):
            self.assertEqual((got["digest"], got["nodes"]), (whole["digest"], whole["nodes"]))
            self.assertGreater(got["sync"]["control_messages"], 10)


if __name__ == "__main__":
    unittest.main()
