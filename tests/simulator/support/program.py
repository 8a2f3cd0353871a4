"""Runs the built program, as a script of a user's would."""
import json
import os
import subprocess
import tempfile
import time
import unittest
from pathlib import Path
from typing import Any

PROGRAM = os.environ["TRYST"]
SANITIZED = bool(os.environ.get("SANITIZED"))
ROOT = Path(__file__).resolve().parents[3]


class ProgramTest(unittest.TestCase):
    """Each test runs in an empty folder of its own."""

    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def tryst(self, *arguments: str, code: int = 0,
              stdin: str = "") -> subprocess.CompletedProcess[str]:
        done = subprocess.run([PROGRAM, *arguments], cwd=self.folder, input=stdin,
                              capture_output=True, encoding="utf-8", timeout=240, check=False)
        self.assertEqual(done.returncode, code, done.stderr)
        return done

    def await_file(self, name: str, writer: subprocess.Popen[Any], at_least_bytes: int) -> None:
        path = self.folder / name
        while not (path.exists() and path.stat().st_size >= at_least_bytes):
            self.assertIsNone(writer.poll())
            time.sleep(0.001)

    def json(self, *arguments: str, code: int = 0, stdin: str = "") -> Any:
        return json.loads(self.tryst(*arguments, "--json", code=code, stdin=stdin).stdout)
