"""Columns of numbers from files beside the model."""
import unittest

from program import ProgramTest


class CsvFileTest(ProgramTest):
    def test_a_csv_file_is_looked_for_beside_the_model(self) -> None:
        (self.folder / "données 1").mkdir()
        (self.folder / "données 1/log.csv").write_text("at;took\r\n1;0,5\r\n4;0,5\r\n", "utf-16")
        (self.folder / "données 1/m.yaml").write_text("""
            nodes:
              in: {kind: source, times: {csv: log.csv, column: at}}
              q: {kind: delay, service: {dist: empirical, values: {csv: log.csv, column: 2}}}
            links: [in -> q]""")
        self.assertEqual(self.json("run", "données 1/m.yaml")["end_time"], 4.5)

    def test_a_sweep_reads_a_csv_file_once_so_it_may_be_a_pipe(self) -> None:
        (self.folder / "m.yaml").write_text("nodes: {in: {kind: source, times: {csv: /dev/stdin}}}")
        rows = self.json("sweep", "m.yaml", "--until", "2,5", stdin="1\n4\n")["runs"]
        self.assertEqual([row["in.departures"] for row in rows], [1, 2])

    def test_an_error_in_a_csv_file_gives_its_line_and_that_of_the_model(self) -> None:
        (self.folder / "log.csv").write_text("1\n2\nsoon\n")
        model = "nodes:\n  in: {kind: source, times: {csv: %s}}"
        self.assertIn("stdin:2:35: log.csv:3: 'soon' is not a plain number",
                      self.tryst("check", "-", stdin=model % "log.csv", code=2).stderr)
        self.assertIn("stdin:2:35: gone.csv: No such file",
                      self.tryst("check", "-", stdin=model % "gone.csv", code=2).stderr)


if __name__ == "__main__":
    unittest.main()
