"""Drives the HTML report in headless Chromium."""
import importlib
import json
import os
import shutil
import time
import unittest
from typing import Any

from program import ProgramTest

# Debian's Selenium has no types to check against.
webdriver = importlib.import_module("selenium.webdriver")
RIGHT, LEFT, HOME, END = "\ue014", "\ue012", "\ue011", "\ue010"

HOSTILE = """
name: </title><i>
nodes:
  '</script><b>': {kind: source, times: [1]}
  '<!--<script>': {kind: server, service: 1}
links: ['</script><b> -> <!--<script>']
"""


class Page(ProgramTest):
    browser: Any

    @classmethod
    def setUpClass(cls) -> None:
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync",
                     "disable-background-networking", "disable-component-update"):
            options.add_argument(f"--{flag}")
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        service = webdriver.chrome.service.Service(shutil.which("chromedriver"))
        cls.browser = webdriver.Chrome(service=service, options=options)
        cls.addClassCleanup(cls.browser.quit)

    def open(self, *arguments: str, code: int = 0, stdin: str = "", width: int = 1366) -> None:
        self.tryst(*arguments, "--html", "page.html", code=code, stdin=stdin)
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False})
        self.browser.get("about:blank")
        self.browser.get_log("performance")
        page = (self.folder / "page.html").as_uri()
        self.must_load = {page}
        self.browser.get(page)

    def tearDown(self) -> None:
        self.assertEqual(self.browser.get_log("browser"), [])
        events = [json.loads(entry["message"])["message"]
                  for entry in self.browser.get_log("performance")]
        fetched = {event["params"]["request"]["url"] for event in events
                   if event["method"] == "Network.requestWillBeSent"}
        self.assertEqual(fetched - {"data:,"}, self.must_load)

    def find(self, selector: str) -> Any:
        return self.browser.find_element("css selector", selector)

    def texts(self, selector: str) -> Any:
        return self.browser.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map(each => each.textContent)",
            selector)

    def position(self) -> int:
        return int(self.find("output").text.split()[1])

    def test_step_and_back_show_the_sentences_that_explain_prints(self) -> None:
        table = self.tryst("run", "tandem", "--explain").stdout.splitlines()[3:]
        self.open("run", "tandem")
        for row in table[:5]:
            self.find("#step").click()
            self.assertTrue(row.endswith(self.find("#sentence").text), row)
        self.find("#back").click()
        self.assertTrue(table[3].endswith(self.find("#sentence").text))

    def test_play_goes_on_until_it_is_paused(self) -> None:
        self.open("run", "fork-merge")
        self.find("#play").click()
        deadline = time.monotonic() + 60
        while self.position() < 3:
            self.assertLess(time.monotonic(), deadline)
        self.find("#play").click()
        paused = self.position()
        time.sleep(1.2)
        self.assertEqual(self.position(), paused)

    def test_it_works_by_keyboard(self) -> None:
        self.open("run", "fork-merge")
        self.find("body").send_keys(RIGHT, RIGHT, RIGHT, LEFT)
        self.assertEqual(self.position(), 2)
        self.find("body").send_keys(END)
        self.assertEqual(self.texts("#replay .state"), ["finished"] * 6)
        self.find("input[type=range]").send_keys(HOME, RIGHT)
        self.assertEqual(self.position(), 1)

    def test_a_deadlock_is_highlighted_with_its_clocks_and_messages(self) -> None:
        self.open("run", "four-servers", "--protocol", "basic", code=3)
        self.assertEqual(self.texts(".vertex.deadlocked"), [])
        self.find("#end").click()
        self.assertEqual(self.texts(".vertex.deadlocked .name"), ["p1", "p2", "p3", "p4"])
        self.assertEqual(self.texts(".vertex.deadlocked .state"),
                         ["blocked by p2", "blocked by p4", "needs p1", "needs p3"])
        self.assertEqual(self.texts(".edge.deadlocked .clock"),
                         ["clock 7", "clock 7", "clock 0", "clock 0"])
        self.assertEqual(sorted(self.texts("#replay figure .message"), key=int),
                         ["7", "11", "17", "20"])

    def test_a_rollback_is_shown(self) -> None:
        flags = ("run", "fork-merge-feedback", "--protocol", "time-warp", "--processors", "2",
                 "--schedule", "1", "--optimism", "100")
        table = self.tryst(*flags, "--explain").stdout.splitlines()
        first = next(int(row.split()[0]) for row in table if "rolls back" in row)
        self.open(*flags)
        self.find("body").send_keys(RIGHT * first)
        self.assertEqual(self.texts("#replay .vertex.active .state"), ["rolling back"])
        self.assertNotEqual(self.texts("#timeline .track .undoing"), [])

    def test_names_appear_as_their_text(self) -> None:
        self.open("run", "-", stdin=HOSTILE)
        self.find("#step").click()
        self.assertEqual(self.texts(".name"), ["</script><b>", "<!--<script>"])
        self.assertEqual((self.browser.title, self.texts("b")), ("</title><i>", []))

    def test_a_large_network_is_drawn_by_group_and_a_long_run_in_part(self) -> None:
        self.open("run", "phold", "--until", "2", "--processors", "2", "--record-from", "1",
                  "--record-steps", "7")
        self.assertEqual(self.texts("#network .state"), ["512 nodes"] * 2)
        self.assertEqual(self.texts("#network .processor"), ["P0", "P1"])
        self.assertIn("a part of the run", self.find("#coverage").text)
        self.assertEqual(self.find("input[type=range]").get_attribute("max"), "7")

    def test_a_comparison_replays_each_protocol_in_a_narrow_window(self) -> None:
        self.open("compare", "four-servers", "--processors", "2", width=380)
        for radio in self.browser.find_elements("css selector", "input[type=radio]"):
            name = radio.find_element("xpath", "..").text.strip()
            radio.click()
            if name == "recurrence":
                self.assertEqual(self.texts("#replay"), [])
                self.assertIn("p1", self.texts(".vertex .name"))
            else:
                self.find("#end").click()
                self.assertGreater(self.position(), 0)
            self.assertIn(name, self.find("#heading").text)
            self.assertLessEqual(
                self.browser.execute_script("return document.documentElement.scrollWidth"), 380)

    def test_figures_by_interval_are_drawn(self) -> None:
        self.open("adhoc", "rush-hour", "--replications", "2")
        self.assertIn("APPROXIMATE", self.find("#heading").text)
        picture = self.find("#over-time img")
        self.assertIn("mean_jobs", picture.get_attribute("alt"))
        self.assertGreater(picture.get_property("naturalWidth"), 400)
        # The browser logs an image that is written into the page as a request too.
        self.assertRegex(picture.get_attribute("src"), r"^data:image/svg\+xml,")
        self.must_load.add(picture.get_attribute("src"))

    def test_the_theme_can_be_switched(self) -> None:
        self.open("run", "jackson-grid", "--until", "7300")
        self.assertEqual(len(self.texts(".vertex")), 64)
        before = self.find("body").value_of_css_property("background-color")
        self.find("#theme").click()
        self.assertNotEqual(self.find("body").value_of_css_property("background-color"), before)


if __name__ == "__main__":
    unittest.main()
