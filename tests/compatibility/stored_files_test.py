"""What each release stored must still open, and give the same answers under any compiler."""
import json
import shutil
import unittest
from pathlib import Path
from typing import Any

from program import ProgramTest

# These tell of the program or the cost, and need only still be there.
FREE = {"version", "wall_seconds", "sync", "placement"}


def having(name: str) -> list[Path]:
    """The folders that store a file of this name."""
    folders = sorted(each.parent for each in Path(__file__).parent.glob(f"*/{name}"))
    assert folders, name
    return folders


class StoredFiles(ProgramTest):
    def assert_includes(self, new: Any, old: Any, path: str, is_fixed: bool = True) -> None:
        if isinstance(old, dict):
            for key, value in old.items():
                self.assertIn(key, new, path)
                self.assert_includes(new[key], value, f"{path}.{key}", is_fixed and key not in FREE)
        elif is_fixed:
            self.assertEqual(new, old, path)

    def assert_matches(self, stored: Path, *arguments: str) -> None:
        self.assert_includes(self.json(*arguments), json.loads(stored.read_text()), str(stored))

    def test_a_model_gives_its_stored_result(self) -> None:
        for release in having("result.json"):
            self.assert_matches(release / "result.json", "run", str(release / "model.yaml"))

    def test_a_checkpoint_resumes_to_the_stored_result(self) -> None:
        for release in having("checkpoint"):
            shutil.copy(release / "checkpoint", self.folder)
            self.assert_matches(release / "result.json", "run", str(release / "model.yaml"),
                                "--checkpoint", "checkpoint", "--resume")

    def test_an_ad_hoc_estimate_is_as_stored(self) -> None:
        for release in having("adhoc.json"):
            self.assert_matches(release / "adhoc.json", "adhoc", str(release / "regions.yaml"))

    def test_a_trace_is_as_stored(self) -> None:
        for release in having("trace.csv"):
            self.tryst("run", str(release / "regions.yaml"), "--until", "20", "--trace", "t.csv")
            self.assertEqual((self.folder / "t.csv").read_text(),
                             (release / "trace.csv").read_text())


if __name__ == "__main__":
    unittest.main()
