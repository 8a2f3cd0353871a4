"""tryst adhoc, and figures by interval, from the command line."""
import csv
import unittest

from program import ROOT, SANITIZED, ProgramTest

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

    def test_a_loop_whose_flow_falls_as_its_input_rises_livelocks_unless_it_is_whole(self) -> None:
        loop = str(ROOT / "examples/simulator/livelock.yaml")
        self.assertRegex(self.tryst("adhoc", loop, "--replications", "1", code=1).stderr,
                         "livelock in the period from 0 to 300: .* more than 100 times, "
                         r".* cpu -> spawn, disk\[0\] -> cpu")
        self.assertEqual(self.json("adhoc", loop, "--halo", "1")["sync"]["rollbacks"], 0)

    @unittest.skipIf(SANITIZED, "it adds no code to the other tests")
    def test_forty_regions_with_one_process_each_find_the_loads_of_the_grid(self) -> None:
        grid = str(ROOT / "examples/simulator/forty-regions.yaml")
        run = self.json("adhoc", grid, "--variant", "iterative", "--until", "4500",
                        "--warmup", "1500", "--replications", "1")
        self.assertEqual([each["copies"] for each in run["adhoc"]["regions"]], [1] * 40)
        jobs = sum(run["nodes"][f"node[{index}]"]["mean_jobs"] for index in range(64))
        self.assertAlmostEqual(jobs / 119.3512, 1, delta=0.04)

    def test_a_failure_is_disclosed_and_one_too_many_ends_the_run(self) -> None:
        done = self.tryst("adhoc", *BRIEF, "--fail", "2@hour")
        self.assertIn("FAILURES: the figures leave out 2 logical processes", done.stdout)
        run = self.json("adhoc", *BRIEF, "--fail", "2@hour")
        self.assertEqual(run["adhoc"]["failures"][1],
                         {"replication": 2, "region": 2, "copy": 1, "time": 600,
                          "cause": "it was stopped by 'fail'"})
        self.assertIn("leave out 2", run["warnings"][-1])
        self.assertIn("node[4] -> node[3] has one writer left", self.tryst(
            "adhoc", *BRIEF, "--copies", "3", "--fail", "2@600,2@900", code=1).stderr)

    def test_a_model_that_does_not_fit_is_bad_input(self) -> None:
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
