"""Simulation and `tryst check` against queueing theory."""
import unittest

import formulas
import theory
from program import PROGRAM, SANITIZED


class FormulasTest(unittest.TestCase):
    def test_an_mm1_10_queue_at_load_09_drops_508_jobs_in_10000(self) -> None:
        self.assertAlmostEqual(formulas.mm1k_chances(0.9, 10)[-1], 0.0508, 4)

    def test_the_grid_has_the_loads_of_a_direct_solution(self) -> None:
        loads = formulas.grid_rates(8, 1 / 6, 0.2)
        self.assertAlmostEqual(loads[0], 0.350813, 6)
        self.assertAlmostEqual(loads[27], 0.787953, 6)
        self.assertAlmostEqual(loads[27] / (1 - loads[27]), 3.71593, 5)
        self.assertAlmostEqual(sum(load / (1 - load) for load in loads), 119.3512, 4)

    def test_n_jobs_in_a_balanced_ring_of_m_make_n_over_n_plus_m_minus_1_laps(self) -> None:
        ring = formulas.mean_value_analysis(32, 0, [(1, 1)] * 8)
        self.assertAlmostEqual(ring.throughput, 32 / 39)


@unittest.skipIf(SANITIZED, "the runs are long")
class TheoryTest(unittest.TestCase):
    rows: list[theory.Row]

    @classmethod
    def setUpClass(cls) -> None:
        cls.rows = theory.measure_all(PROGRAM)

    def test_each_simulation_agrees_with_theory(self) -> None:
        for row in self.rows:
            with self.subTest(row.case.title, figure=row.figure.label):
                self.assertLess(row.half_width, 0.08 * row.figure.theory)
                # Twice the 95% half-width is missed by chance about once in 700 times.
                self.assertAlmostEqual(row.mean, row.figure.theory, delta=2 * row.half_width)

    def test_check_gives_the_exact_answer_for_each_network_of_product_form(self) -> None:
        solved = set()
        for row in self.rows:
            if row.checked is not None:
                solved.add(row.case.title)
                self.assertAlmostEqual(row.checked, row.figure.theory, 8, row.figure.label)
        self.assertEqual(solved, {"M/M/1", "M/M/3", "Processor sharing", "Jackson grid",
                                  "Closed ring", "Central server", "Workshop"})

    def test_the_page_shows_these_figures(self) -> None:
        self.maxDiff = None
        self.assertEqual(theory.PAGE.read_text(encoding="utf-8"), theory.page_with(self.rows),
                         "the command in docs/theory.md brings the page up to date")


if __name__ == "__main__":
    unittest.main()
