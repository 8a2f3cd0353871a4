"""The ferry example, which is the program under test here."""
import json
import shutil
import unittest

from program import ROOT, ProgramTest

MODEL = str(ROOT / "examples/simulator/ferry.yaml")


class FerryTest(ProgramTest):
    def test_a_ferry_sails_when_it_is_full_or_has_waited_long_enough(self) -> None:
        run = self.json("run", "-", "--protocol", "basic", stdin="""
            nodes:
              town: {kind: source, times: [0, 1, 2]}
              boat: {kind: ferry, seats: 2, patience: 5, crossing: 10}
            links: [town -> boat]""")
        # Two leave at 1 and land at 11. The third leaves at 7 and lands at 17.
        self.assertEqual(run["end_time"], 17)
        self.assertEqual(run["nodes"]["boat"]["mean_response"], (11 + 10 + 15) / 3)

    def test_every_protocol_gives_the_sequential_result(self) -> None:
        for grain in ("node", "processor"):
            runs = self.json("compare", MODEL, "--processors", "2", "--grain", grain)["runs"]
            self.assertGreater(len(runs), 4)
            # `basic` may deadlock on any model with a cycle.
            for run in runs:
                if (run["protocol"], run["status"]) != ("basic", "deadlock"):
                    self.assertEqual(run["digest"], runs[0]["digest"], run["protocol"])

    def test_a_checkpoint_keeps_who_is_aboard(self) -> None:
        whole = self.json("run", MODEL, "--checkpoint", "saved", "--checkpoint-every", "0")
        resumed = self.json("run", MODEL, "--checkpoint", "saved", "--resume")
        self.assertLess(resumed["sync"]["real_messages"], whole["events"] / 10)
        self.assertEqual(resumed["digest"], self.json("run", MODEL)["digest"])

    def test_a_checkpoint_of_an_earlier_release_resumes(self) -> None:
        stored = ROOT / "tests/compatibility/0.1-classes"
        shutil.copy(stored / "ferry.checkpoint", self.folder)
        resumed = self.json("run", str(stored / "ferry.yaml"), "--checkpoint", "ferry.checkpoint",
                            "--resume", "--protocol", "null-message")
        expected = json.loads((stored / "ferry.json").read_text())
        self.assertLess(resumed["sync"]["real_messages"], expected["events"] / 10)
        self.assertEqual(resumed["digest"], expected["digest"])
        self.assertEqual(resumed["nodes"], expected["nodes"])

    def test_a_bad_key_is_pointed_at(self) -> None:
        done = self.tryst("check", "-", stdin="nodes: {boat: {kind: ferry, seats: 0}}", code=2)
        self.assertIn("stdin:1:36: a ferry needs at least one seat", done.stderr)


if __name__ == "__main__":
    unittest.main()
