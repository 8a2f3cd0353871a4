"""A file past a limit is refused before it costs much, and a large model costs in proportion."""
import os
import subprocess
import unittest
from typing import NamedTuple

from program import PROGRAM, SANITIZED, ProgramTest

MIB = 1 << 20
GROUP = "nodes: {q: {kind: delay, service: 1, count: 10000}}\n"


class Cost(NamedTuple):
    seconds: float
    memory: int
    message: str


class LimitsTest(ProgramTest):
    def cost(self, *arguments: str, code: int) -> Cost:
        """In CPU time, which other work on the machine hardly changes."""
        with subprocess.Popen([PROGRAM, *arguments], cwd=self.folder, stdout=subprocess.DEVNULL,
                              stderr=subprocess.PIPE, encoding="utf-8") as child:
            assert child.stderr
            message = child.stderr.read()
            _, status, used = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
        self.assertEqual(child.returncode, code, message)
        return Cost(used.ru_utime + used.ru_stime, used.ru_maxrss * 1024, message)

    def assert_refused_cheaply(self, text: str, why: str, size: int = 0) -> None:
        path = self.folder / "m.yaml"
        path.write_text(text, encoding="utf-8")
        os.truncate(path, size or path.stat().st_size)
        refusal = self.cost("check", "m.yaml", code=2)
        self.assertIn(why, refusal.message)
        if not SANITIZED:
            self.assertLess(refusal.seconds, 1)
            self.assertLess(refusal.memory, 64 * MIB)

    def test_a_file_may_have_256_mib(self) -> None:
        self.assert_refused_cheaply("", "larger than the limit of 256 MiB", size=256 * MIB + 1)

    def test_a_large_file_that_is_not_text_is_not_read_to_its_end(self) -> None:
        self.assert_refused_cheaply("", "is this a text file?", size=256 * MIB)

    def test_values_may_nest_64_deep(self) -> None:
        for opening in ("[", "{a: ", "- ", "? "):
            with self.subTest(opening):
                self.assert_refused_cheaply(opening * 200_000, "nested more than 64 deep")
        self.tryst("check", "-", stdin=GROUP + "x-deep: " + "[" * 63 + "]" * 63)

    def test_aliases_may_expand_to_50_million_values(self) -> None:
        text = "x-0: &a0 1\n" + "".join(
            f"x-{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 10)}]\n" for n in range(30))
        self.assert_refused_cheaply(text, "aliases expand to more than 50000000 values")

    def test_a_small_file_may_merge_a_million_keys(self) -> None:
        keys = ", ".join(f"k{n}: 1" for n in range(2000))
        self.assert_refused_cheaply(f"x-0: &a {{{keys}}}\nx-1:\n" + "  - <<: *a\n" * 2000,
                                    "'<<' merges more than")

    def test_a_model_may_have_16_million_nodes(self) -> None:
        for counts in (("16000001", "1"), ("9e6", "9e6"), ("18446744073709551615", "2")):
            with self.subTest(counts):
                self.assert_refused_cheaply(
                    "nodes: {a: {kind: sink, count: %s}, b: {kind: sink, count: %s}}" % counts,
                    "at most 16000000 nodes")

    def test_a_model_may_have_64_million_links(self) -> None:
        for link in ("path: 'q[0] -> q[1]', for: i in 0..1e15",
                     "path: 'q[*] -> q[i]', for: i in 0..9999",
                     "path: 'q[i] -> q[j]', for: [i in 0..9999, j in 0..9999], if: 0",
                     "path: 'q[0] -> q[1]', for: [i in 0..1e5, j in 0..i]",
                     "path: 'q[0] -> q[1]', for: [i in 0..6e7, j in i..i+1]"):
            with self.subTest(link):
                self.assert_refused_cheaply(GROUP + f"links: [{{{link}}}]", "at most")

    def test_an_expression_may_have_2000_characters(self) -> None:
        self.assert_refused_cheaply(GROUP + "run: {until: " + "(" * 100_000 + "}",
                                    "more than 2000 characters")

    @unittest.skipIf(SANITIZED, "sanitizers change the cost")
    def test_a_ring_ten_times_as_large_costs_about_ten_times_as_much(self) -> None:
        for command in ("check", "run"):
            small, large = (self.cost(command, "ring", "--set", f"n={n}", "--until", "0.001",
                                      "--warmup", "0", code=0) for n in (10_000, 100_000))
            self.assertLess(large.seconds, 30 * max(small.seconds, 0.02))
            self.assertLess(large.memory, 12 * small.memory)


if __name__ == "__main__":
    unittest.main()
