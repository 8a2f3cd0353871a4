"""`--explain` and `--perfetto`."""
import json
import re
import unittest

from program import ProgramTest


class Steps(ProgramTest):
    def sentences(self, *arguments: str, code: int = 0) -> list[str]:
        text = self.tryst("run", *arguments, "--explain", code=code).stdout
        return [line.split("  ")[-1].strip() for line in text.split("\n\n")[1].splitlines()[1:]]

    def test_a_merge_says_what_it_holds_and_what_it_lacks(self) -> None:
        self.assertIn("merge holds a null for 10 from slow, but fast has only promised 9.",
                      self.sentences("fork-merge-deadlock", code=3))

    def test_a_rendezvous_is_received_before_the_next_is_offered(self) -> None:
        for processors in ("1", "4"):
            text = self.tryst("run", "fork-merge", "--explain", "--processors", processors).stdout
            steps = re.findall(r"merge -> sink +(\S+) +(?:merge|sink) (offers|receives)", text)
            # 20 jobs, 22 nulls and the end marker.
            self.assertEqual([verb for _, verb in steps], ["offers", "receives"] * 43)
            self.assertEqual([each for each, _ in steps[::2]], [each for each, _ in steps[1::2]])

    def test_the_controllers_help_is_a_step(self) -> None:
        self.assertIn("All are blocked. The controller assures p4 that p3 can send nothing",
                      "\n".join(self.sentences("four-servers", "--protocol", "deadlock-recovery")))

    def test_a_chosen_stretch_begins_at_its_time(self) -> None:
        self.assertEqual(self.sentences("tandem", "--protocol", "sequential", "--record-from", "8",
                                        "--record-steps", "1"),
                         ["At time 8, job source#1 comes from first to second."])

    def test_the_timeline_has_a_named_track_of_unbroken_spans_for_each_process(self) -> None:
        self.tryst("run", "tandem", "--capacity", "0", "--perfetto", "t.json")
        events = json.loads((self.folder / "t.json").read_text())["traceEvents"]
        tracks = {each["args"]["name"]: each["tid"] for each in events if each["ph"] == "M"}
        self.assertEqual(set(tracks), {"source", "first", "second", "sink"})
        spans = [each for each in events if each["ph"] == "X" and each["tid"] == tracks["sink"]]
        self.assertEqual({each["name"] for each in spans}, {"running", "waiting for input"})
        for one, following in zip(spans, spans[1:]):
            self.assertAlmostEqual(one["ts"] + one["dur"], following["ts"], places=3)

    def test_a_timeline_of_a_run_that_cannot_be_recorded_is_refused(self) -> None:
        for flags in (["--replications", "2"], ["--protocol", "recurrence"], ["--checkpoint", "c"]):
            refusal = self.tryst("run", "tandem", "--perfetto", "t.json", *flags, code=2).stderr
            self.assertIn("is not recorded", refusal)
        self.assertEqual(list(self.folder.iterdir()), [])


if __name__ == "__main__":
    unittest.main()
