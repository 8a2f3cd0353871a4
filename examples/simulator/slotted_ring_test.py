"""The slotted ring, which is the program under test here."""
import unittest
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from program import ROOT, SANITIZED, ProgramTest

MODEL = str(ROOT / "examples/simulator/slotted_ring.yaml")

# By the number of terminals, from an independent simulation of the model of Cheung (1986).
GAPS = {2: 43.5, 4: 46.9, 8: 55.5, 12: 67.8, 16: 86.4, 20: 121.7, 22: 160.9}


class SlottedRing(ProgramTest):
    def nodes(self, terminals: int) -> Any:
        return self.json("run", MODEL, f"--set=n={terminals}", "--protocol=sequential")["nodes"]

    def test_time_warp_gives_the_sequential_result(self) -> None:
        short = ("run", MODEL, "--until=20000", "--warmup=0")
        reference = self.json(*short, "--protocol=sequential")
        for flags in ("--processors=3", "--cancellation=lazy", "--schedule=1 --save-every=50"):
            got = self.json(*short, *flags.split())
            self.assertEqual((got["digest"], got["nodes"]),
                             (reference["digest"], reference["nodes"]))
        self.assertGreater(got["sync"]["rollbacks"], 0)

    def test_a_state_that_cannot_be_saved_is_refused_before_the_run(self) -> None:
        self.assertIn("needs a member persist",
                      self.tryst("run", MODEL, "--checkpoint", "saved", code=2).stderr)

    @unittest.skipIf(SANITIZED, "too long")
    def test_one_terminal_follows_pollaczek_and_khinchine(self) -> None:
        nodes = self.nodes(1)
        self.assertEqual((nodes["gap"]["mean_sojourn"], nodes["gap"]["p99_sojourn"]), (42, 42))
        self.assertAlmostEqual(nodes["response"]["mean_sojourn"] / 935.2, 1, delta=0.03)

    @unittest.skipIf(SANITIZED, "too long")
    def test_the_gap_grows_with_the_terminals(self) -> None:
        with ThreadPoolExecutor(2) as pool:
            runs = list(pool.map(self.nodes, GAPS))
        for (terminals, gap), nodes in zip(GAPS.items(), runs):
            self.assertAlmostEqual(nodes["gap"]["mean_sojourn"] / gap, 1, delta=0.03)
            self.assertEqual(nodes["long-gap"]["arrivals"] == 0, terminals == 2)

    @unittest.skipIf(SANITIZED, "too long")
    def test_24_terminals_finish_under_time_warp_in_little_memory(self) -> None:
        got = self.json("run", MODEL, "--set=n=24", "--memory-limit=32")
        self.assertAlmostEqual(got["nodes"]["gap"]["mean_sojourn"], 245, delta=10)
        self.assertLessEqual(got["sync"]["optimism"]["peak_bytes"], 32 << 20)


if __name__ == "__main__":
    unittest.main()
