"""This build must give the results of another, made with other tools or for another machine.

The CMake option TRYST_REFERENCE names the other build's program.
"""
import json
import os
import subprocess
import unittest
from pathlib import Path
from typing import Any

from program import PROGRAM, ROOT

REFERENCE = os.environ["TRYST_REFERENCE"]
FROM_CSV = ROOT / "examples/simulator/help-desk.yaml"
COSTS = {"wall_seconds", "sync", "placement"}


def result(program: str, model: Path, *flags: str) -> tuple[int, dict[str, Any]]:
    done = subprocess.run([program, "run", str(model), "--json", *flags], capture_output=True,
                          encoding="utf-8", timeout=240, check=False)
    if not done.stdout:
        raise AssertionError(f"{program} gave no result: {done.stderr}")
    return done.returncode, {key: value for key, value in json.loads(done.stdout).items()
                             if key not in COSTS}


class SameResults(unittest.TestCase):
    def assert_same(self, model: Path, *flags: str) -> None:
        with self.subTest(model=model.name, flags=flags):
            code, ours = result(PROGRAM, model, *flags)
            expected_code, expected = result(REFERENCE, model, *flags)
            self.assertEqual((code, ours["digest"]), (expected_code, expected["digest"]))
            self.assertEqual(ours, expected)

    def test_every_shipped_topology_gives_the_same_digest_and_figures(self) -> None:
        models = sorted((ROOT / "topologies").glob("*.yaml"))
        self.assertGreater(len(models), 10)
        for model in models:
            self.assert_same(model, "--protocol", "sequential")

    def test_a_model_with_arrivals_from_a_csv_file_does_too_under_any_protocol(self) -> None:
        self.assert_same(FROM_CSV)
        for protocol in ("null-message", "deadlock-recovery", "window", "time-warp"):
            self.assert_same(FROM_CSV, "--protocol", protocol, "--processors", "2")

    def test_so_do_confidence_intervals(self) -> None:
        for count in ("2", "5", "40"):
            self.assert_same(FROM_CSV, "--replications", count)

    def test_so_does_a_run_in_vectors(self) -> None:
        self.assert_same(ROOT / "topologies/mm1.yaml", "--protocol", "recurrence")


if __name__ == "__main__":
    unittest.main()
