"""Runs the commands in the docs' `console` blocks, and compares what they print.

A line of "..." stands for any lines, and "..." within a line for any text. A command with no
output under it need only succeed. Wall times differ from run to run, and so in a table does all
of a row that has one but its first words. The costs of a run with a seeded schedule on several
processors depend on how METIS cuts the network, so they are compared only with the pages' version.
"""
import os
import re
import subprocess
import unittest
from pathlib import Path

from program import PROGRAM, ROOT, ProgramTest

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
IS_PAGES_METIS = os.environ.get("METIS_VERSION", "5.1") == "5.1"
WALL_TIME = re.compile(r"\b[\d.]+ m?s\b")


def steady(text: str) -> str:
    lines = [re.sub(r"  +\d.*", "", line) if "  " in line and WALL_TIME.search(line)
             else WALL_TIME.sub("TIME", line) for line in text.splitlines()
             if not line.startswith("note: ")]  # Only a run that takes seconds prints one.
    return "".join(" ".join(line.split()) + "\n" for line in lines if line.strip())


def pattern(shown: str) -> str:
    return "".join("(?:.*\n)*" if line == "..." else ".*".join(map(re.escape, line.split("...")))
                   + "\n" for line in steady(shown).splitlines())


def anchors(page: Path) -> list[str]:
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", page.read_text(), re.M)]


class Docs(ProgramTest):
    def test_commands_print_what_the_pages_show(self) -> None:
        (self.folder / "build").symlink_to(Path(PROGRAM).parents[1])
        for name in ("bench", "docs", "examples"):
            (self.folder / name).symlink_to(ROOT / name)
        path = f"{Path(PROGRAM).parent}:{os.environ['PATH']}"
        commands = [(page.name, *each.replace("\\\n", "").split("\n", 1)) for page in PAGES
                    for block in re.findall(r"```console\n(.*?)```", page.read_text(), re.S)
                    for each in re.split(r"^\$ ", block, flags=re.M)[1:]]
        self.assertGreater(len(commands), 40)
        for page, command, shown in commands:
            with self.subTest(page=page, command=command):
                done = subprocess.run(["bash", "-o", "pipefail", "-c", command], cwd=self.folder,
                                      env={**os.environ, "PATH": path}, stdout=subprocess.PIPE,
                                      stderr=subprocess.STDOUT, text=True, timeout=120, check=False)
                if not IS_PAGES_METIS and "--schedule" in command and "--processors" in command:
                    shown = re.sub(r"\b\d+(\.\d+)?\b", "...", shown)
                if not shown:
                    self.assertIn(done.returncode, (0, 3), done.stdout)
                elif not re.fullmatch(pattern(shown), steady(done.stdout)):
                    self.fail(f"it printed:\n{done.stdout}")

    def test_every_link_leads_somewhere(self) -> None:
        for page in PAGES:
            for path, anchor in re.findall(r"\w`?\]\((?!http)([^)#]*)#?([^)]*)", page.read_text()):
                target = page.parent / path if path else page
                self.assertTrue(target.exists(), f"{page}: {path}")
                if anchor:
                    self.assertIn(anchor, anchors(target), f"{page}: {path}")

    def test_no_page_leads_a_student_to_the_answers(self) -> None:
        for page in PAGES:
            if page.name != "answers.md":
                self.assertNotRegex(page.read_text(), r"\]\([^)]*answers")


if __name__ == "__main__":
    unittest.main()
