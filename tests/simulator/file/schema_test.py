"""The JSON Schema for editors agrees with the program, and so does the manual."""
import json
import re
import unittest
from typing import Any

import jsonschema  # type: ignore[import]
import yaml  # type: ignore[import]
from program import ROOT, ProgramTest

SCHEMA = json.loads((ROOT / "schema/model.schema.json").read_text(encoding="utf-8"))
DEFINITIONS = SCHEMA["definitions"]
MANUAL = (ROOT / "docs/model-file.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"^```(\w+)\n(.*?)^```", MANUAL, re.MULTILINE | re.DOTALL)
TWO_NODES = "nodes: {a: {kind: fork}, b: {kind: sink}}\n"


def complaints(text: str) -> list[str]:
    validator = jsonschema.Draft7Validator(SCHEMA)
    return [error.message for error in validator.iter_errors(yaml.safe_load(text))]


def node(keys: str) -> str:
    return f"nodes: {{a: {{{keys}}}}}"


def service(keys: str) -> str:
    return node(f"kind: delay, service: {{{keys}}}")


def cases(definition: str, key: str) -> dict[str, Any]:
    """The keys that go with each value of `key`."""
    return {word: case["then"]["properties"] for case in DEFINITIONS[definition]["allOf"]
            for word in case["if"]["properties"][key]["enum"]}


class SchemaTest(ProgramTest):
    def choices(self, text: str) -> set[str]:
        """What the program offers in place of the word `zzz`."""
        message = self.tryst("check", "-", stdin=text, code=2).stderr
        return set(re.findall(r"'zzz'; the choices are (.*)", message)[0].split(", "))

    def test_the_schema_is_a_valid_one(self) -> None:
        jsonschema.Draft7Validator.check_schema(SCHEMA)

    def test_every_shipped_model_fits_it(self) -> None:
        paths = [*ROOT.glob("topologies/*.yaml"), *ROOT.glob("examples/simulator/theory/*.yaml"),
                 *(ROOT / f"examples/simulator/{name}.yaml"
                   for name in ("call-log", "forty-regions", "livelock"))]
        self.assertGreater(len(paths), 10)
        for path in paths:
            self.assertEqual(complaints(path.read_text(encoding="utf-8")), [], path)

    def test_it_refuses_wrong_files_as_the_program_does(self) -> None:
        for text in ("links: []", TWO_NODES + "link: []", TWO_NODES + "params: {2x: 1}",
                     node("service: 1"), node("kind: queue"), node("kind: server"),
                     node("kind: sink, service: 1"), node("kind: delay, service: -1"),
                     node("kind: server, service: 1, servers: 1.5"),
                     node("kind: source, times: [1], interarrival: 1"),
                     node("kind: source, times: {column: 1}"),
                     node("kind: server, service: 1, shifts: {from: [0]}"),
                     node("kind: delay, service: 1, servers: 2"),
                     service("attribute: x, mean: 1"),
                     TWO_NODES + "links: [{path: a -> b, takes: lost}]",
                     service("mean: 1"), service("dist: uniform, min: 1"),
                     service("dist: exponential, mean: 1, rate: 1"),
                     TWO_NODES + "links: [a b]", TWO_NODES + "links: [{delay: 1}]",
                     TWO_NODES + "links: [{path: a -> b, probability: 2}]",
                     TWO_NODES + "links: [{path: a -> b, probability: 1, weight: 1}]",
                     TWO_NODES + "links: [{path: a -> b, for: 1..2}]",
                     TWO_NODES + "run: {processors: 0}", TWO_NODES + "run: {untill: 1}"):
            with self.subTest(text):
                self.assertTrue(complaints(text))
                self.tryst("check", "-", stdin=text, code=2)

    def test_it_has_the_kinds_and_distributions_of_the_program_with_their_keys(self) -> None:
        for definition, key, wrap in (("node", "kind", node), ("distribution", "dist", service)):
            known = cases(definition, key)
            self.assertEqual(self.choices(wrap(f"{key}: zzz")), set(known))
            self.assertEqual(set(DEFINITIONS[definition]["properties"][key]["enum"]), set(known))
            for word, keys in known.items():
                self.assertEqual(self.choices(wrap(f"{key}: {word}, zzz: 1")), set(keys), word)

    def test_it_has_the_words_that_run_takes(self) -> None:
        for key, rule in DEFINITIONS["run"]["properties"].items():
            if "enum" in rule:
                self.assertEqual(self.choices(f"{TWO_NODES}run: {{{key}: zzz}}"), set(rule["enum"]))


class ManualTest(ProgramTest):
    def test_each_model_fits_the_schema_and_does_what_the_manual_shows(self) -> None:
        """A `csv` block is a file for the models, and a `text` block the last model's errors."""
        (self.folder / "calls.csv").write_text(dict(BLOCKS)["csv"], encoding="utf-8")
        for (language, text), (following, shown) in zip(BLOCKS, [*BLOCKS[1:], ("", "")]):
            if language != "yaml":
                continue
            with self.subTest(text):
                (self.folder / "shop.yaml").write_text(text, encoding="utf-8")
                is_wrong = following == "text"
                done = self.tryst("run", "shop.yaml", code=2 if is_wrong else 0)
                self.assertEqual(done.stderr, shown if is_wrong else "")
                self.assertEqual(bool(complaints(text)), is_wrong)

    def test_each_model_on_the_page_about_queues_runs_and_fits_the_schema(self) -> None:
        page = (ROOT / "docs/queues.md").read_text(encoding="utf-8")
        models = re.findall(r"^```yaml\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
        self.assertGreater(len(models), 4)
        for text in models:
            with self.subTest(text):
                self.assertEqual(complaints(text), [])
                self.assertEqual("gridlock" in self.tryst("run", "-", stdin=text).stdout.lower(),
                                 "A -> B -> A" in text)

    def test_it_names_every_key(self) -> None:
        groups = [SCHEMA["properties"], DEFINITIONS["link"]["properties"],
                  DEFINITIONS["run"]["properties"]]
        for known in (cases("node", "kind"), cases("distribution", "dist")):
            groups += [known, *known.values()]
        self.assertEqual([key for group in groups for key in group if f"`{key}`" not in MANUAL], [])


if __name__ == "__main__":
    unittest.main()
