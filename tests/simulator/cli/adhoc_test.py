"""tryst adhoc, and figures by interval, from the command line."""
import csv
import unittest

from program import ProgramTest

BRIEF = ["rush-hour", "--set", "hour=600", "--replications", "2"]


class AdHoc(ProgramTest):
    def test_the_report_says_that_it_is_approximate(self) -> None:
        report = self.tryst("adhoc", *BRIEF).stdout
        self.assertIn("APPROXIMATE", report)
        self.assertRegex(report, r"made \d+ rollbacks?")
        run = self.json("adhoc", *BRIEF)
        self.assertTrue(run["approximate"])
        self.assertEqual(run["confidence"], 0.9)
        self.assertGreater(run["estimates"]["node[4].mean_jobs"]["half_width"], 0)
        self.assertIsNone(run["nodes"]["sink"]["mean_sojourn"])

    def test_validation_sets_each_node_beside_an_exact_run(self) -> None:
        run = self.json("adhoc", *BRIEF, "--validate")
        exact = self.json("run", "rush-hour", "--set", "hour=600", "--protocol", "sequential",
                          "--replications", str(run["validation"]["replications"]))
        self.assertEqual(len(run["validation"]["nodes"]), 8)
        for name, figures in run["validation"]["nodes"].items():
            known = exact["nodes"][name]["mean_jobs"]
            self.assertEqual(figures["mean_jobs"]["exact"], known)
            self.assertAlmostEqual(figures["mean_jobs"]["error"],
                                   run["nodes"][name]["mean_jobs"] / known - 1)

    def test_a_livelock_fails_and_a_model_that_does_not_fit_is_bad_input(self) -> None:
        self.assertIn("livelock", self.tryst("adhoc", *BRIEF, "--variant", "iterative",
                                             "--max-rollbacks", "0", code=1).stderr)
        self.assertIn("closed network", self.tryst("adhoc", "ring", code=2).stderr)
        self.assertIn("--copies 1", self.tryst("adhoc", *BRIEF, "--copies", "1", code=2).stderr)

    def test_csv_and_json_give_the_same_figures_by_interval(self) -> None:
        for command in ("run", "adhoc"):
            intervals = self.json(command, *BRIEF, "--csv", "f.csv")["intervals"]
            self.assertEqual(intervals["bounds"], [1800, 2400, 3000, 3600])
            with open(self.folder / "f.csv", encoding="utf-8") as file:
                rows = [row for row in csv.DictReader(file)
                        if (row["node"], row["figure"]) == ("node[4]", "mean_jobs")]
            for column, key in [("value", "nodes"), ("half_width", "half_widths")]:
                self.assertEqual([float(row[column]) for row in rows],
                                 intervals[key]["node[4]"]["mean_jobs"])
        self.assertIn("--interval", self.tryst("run", "tandem", "--csv", "f.csv", code=2).stderr)


if __name__ == "__main__":
    unittest.main()
