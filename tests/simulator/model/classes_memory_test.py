"""Memory follows the classes that each node sees, and not all those of the model."""
import os
import subprocess
import unittest

from program import PROGRAM, SANITIZED, ProgramTest

SOURCES = range(3000)
MODEL = "\n".join([
    "nodes:",
    "  out: {kind: sink}",
    *(f"  in{n}: {{kind: source, interarrival: 10, class: c{n}}}" for n in SOURCES),
    *(f"  q{n}: {{kind: server, servers: 2, service_by_class: {{c{n}: 1}}}}" for n in SOURCES),
    "links:",
    *(f"  - in{n} -> q{n} -> out" for n in SOURCES),
    "run: {until: 50}"])


@unittest.skipIf(SANITIZED, "a sanitizer keeps freed memory")
class ManyClasses(ProgramTest):
    def peak_mib(self, *arguments: str) -> float:
        (self.folder / "m.yaml").write_text(MODEL)
        running = subprocess.Popen([PROGRAM, *arguments], cwd=self.folder,
                                   stdout=subprocess.DEVNULL)
        _, running.returncode, usage = os.wait4(running.pid, 0)
        self.assertEqual(running.returncode, 0)
        return int(usage.ru_maxrss) / 1024

    def test_3000_classes_take_little_memory(self) -> None:
        # Eight bytes for each node and class would come to 137 MiB.
        for flags in (["--interval", "10"], ["--replications", "2"], ["--protocol", "time-warp"]):
            with self.subTest(flags):
                self.assertLess(self.peak_mib("run", "m.yaml", *flags), 120)

    def test_reports_list_only_the_classes_that_come_to_a_node(self) -> None:
        self.assertLess(self.peak_mib("sweep", "m.yaml", "--seed", "1", "-o", "s.csv"), 200)
        headings = (self.folder / "s.csv").read_text().splitlines()[0].split(",")
        self.assertIn("q7.c7.mean_wait", headings)
        self.assertNotIn("q7.c8.mean_wait", headings)
        nodes = self.json("run", "m.yaml")["nodes"]
        self.assertEqual(list(nodes["q7"]["by_class"]), ["c7"])
        self.assertEqual(len(nodes["out"]["by_class"]), 3000)

    def test_their_checkpoint_is_small(self) -> None:
        self.peak_mib("run", "m.yaml", "--until", "12", "--checkpoint", "saved",
                      "--checkpoint-every", "0", "--resolution", "1")
        self.assertLess((self.folder / "saved").stat().st_size, 6000 * 1000)


if __name__ == "__main__":
    unittest.main()
