"""The loss of the shipped ATM switch, against its Markov chain."""
import statistics
import unittest

from atm_chain import Switch
from program import SANITIZED, ProgramTest

# The loss of an M/D/1/10 queue, by load.
POISSON_LOSSES = {0.8: 0.0036392, 0.9: 0.0166317, 1.0: 0.0508475}


@unittest.skipIf(SANITIZED, "too long")
class AtmSwitch(ProgramTest):
    def assert_loss(self, exact: float, **params: float) -> None:
        """It must be in the 99.9% interval of ten runs, and that must be narrow."""
        flags = [f"--set={name}={value}" for name, value in params.items()]
        switches = [self.json("run", "atm-switch", *flags, "--protocol=recurrence", "--until=1e6",
                              f"--seed={seed}")["nodes"]["switch"] for seed in range(10)]
        losses = [each["dropped"] / each["arrivals"] for each in switches]
        half_width = 4.781 * statistics.stdev(losses) / 10 ** 0.5
        self.assertAlmostEqual(statistics.mean(losses), exact, delta=half_width)
        self.assertLess(half_width, 0.2 * exact)

    def test_the_chain_of_a_source_that_is_always_on_is_that_of_m_d_1_10(self) -> None:
        for load, loss in POISSON_LOSSES.items():
            chain = Switch(1, load, burst=1e9, active=1 - 1e-9, room=10)
            self.assertAlmostEqual(chain.loss(), loss, places=7)

    def test_sources_that_are_nearly_always_on_lose_as_many_as_m_d_1_10(self) -> None:
        self.assert_loss(POISSON_LOSSES[0.9], load=0.9, active=0.9999, room=10)

    def test_six_bursty_sources_lose_what_the_chain_says_at_each_load(self) -> None:
        for load in (0.8, 0.9, 1.0):
            self.assert_loss(Switch(6, load).loss(), load=load)

    def test_24_bursty_sources_lose_what_the_chain_says(self) -> None:
        self.assert_loss(Switch(24, 0.8, room=10).loss(), sources=24, room=10)


if __name__ == "__main__":
    unittest.main()
