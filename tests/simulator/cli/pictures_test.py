"""`tryst graph` and `--html` on networks that are hard to draw."""
import json
import os
import re
import shutil
import unittest
from unittest import mock
from xml.etree import ElementTree

from program import ProgramTest

LINKED = """
nodes: {s: {kind: server, count: %d, service: 1, jobs: 1}}
links: [{path: 's[i] -> s[j]', for: [i in 0..%d, j in 0..%d], if: '%s'}]
run: {until: 1, protocol: sequential}
"""

# Stands in for a Graphviz whose neato plugin, which also has sfdp, is not installed.
DOT_ALONE = """#!/bin/sh
graph=$(cat)
case $graph in *layout=*) echo 'There is no layout engine support' >&2; exit 1 ;; esac
printf %%s "$graph" | exec '%s' "$@"
"""


def linked(size: int, condition: str = "i != j") -> str:
    return LINKED % (size, size - 1, size - 1, condition)


class Pictures(ProgramTest):
    """In layers, the tangled ones would take minutes."""

    def drawn(self, model: str) -> tuple[int, int]:
        self.tryst("graph", "-", "-o", "g.svg", stdin=model)
        kinds = [each.get("class") for each in ElementTree.parse(self.folder / "g.svg").iter()]
        return kinds.count("node"), kinds.count("edge")

    def on_page(self, model: str) -> tuple[int, int]:
        self.tryst("run", "-", "--html", "p.html", stdin=model)
        data = re.search('id="data">(.*?)</script>', (self.folder / "p.html").read_text(), re.S)
        assert data is not None
        stage = json.loads(data[1])["runs"][0]["stage"]
        return len({tuple(each["box"][:2]) for each in stage["vertices"]}), len(stage["edges"])

    def test_a_tangled_network_is_drawn_whole(self) -> None:
        self.assertEqual(self.drawn(linked(40)), (40, 40 * 39))
        self.assertEqual(self.on_page(linked(40, "i < j")), (40, 40 * 39 // 2))

    def test_a_group_with_thousands_of_links_is_drawn_as_one_node(self) -> None:
        self.assertEqual(self.drawn(linked(200)), (1, 1))

    def test_dot_alone_will_do(self) -> None:
        (self.folder / "dot").write_text(DOT_ALONE % shutil.which("dot"))
        (self.folder / "dot").chmod(0o755)
        with mock.patch.dict(os.environ, PATH=f"{self.folder}:{os.environ['PATH']}"):
            self.assertEqual(self.drawn(linked(30)), (30, 30 * 29))
            self.assertEqual(self.on_page(linked(4)), (4, 4 * 3))
            self.assertEqual(self.on_page(linked(28)), (28, 28 * 27))


if __name__ == "__main__":
    unittest.main()
