"""tryst adhoc --feed: measured rates in, and predictions out."""
import csv
import json
import os
import signal
import subprocess
import threading
import time
import unittest
from pathlib import Path

from program import PROGRAM, ROOT, SANITIZED, ProgramTest

MODEL = """
nodes:
  in: {kind: source, interarrival: {dist: exponential, rate: 0.25}}
  q: {kind: server, count: 2, service: {dist: exponential, mean: 1}}
links: ["in -> q[0] -> q[1]"]
adhoc: {regions: ["q[0]", "q[1]"], period: 100, copies: 3, replications: 2}
"""
HEADER = "from,to,source,rate\n"
FEED = HEADER + "0,100,in,0.25\n100,200,in,0.625\n200,300,in,0.5\n"
ONLINE = ["adhoc", "m.yaml", "--horizon", "200", "--feed"]


class Feed(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        (self.folder / "m.yaml").write_text(MODEL)

    def from_file(self, feed: bytes, *more: str, code: int = 0) -> subprocess.CompletedProcess[str]:
        (self.folder / "f.csv").write_bytes(feed)
        return self.tryst(*ONLINE, "f.csv", *more, code=code)

    def start(self, *arguments: str) -> subprocess.Popen[bytes]:
        """The program is killed if it is still there after a minute, or after the test."""
        running = subprocess.Popen([PROGRAM, *ONLINE, *arguments], cwd=self.folder, bufsize=0,
                                   stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                   stderr=subprocess.PIPE)
        limit = threading.Timer(60, running.kill)
        limit.start()
        self.addCleanup(running.__exit__, None, None, None)
        self.addCleanup(running.kill)
        self.addCleanup(limit.cancel)
        return running

    def answer(self, running: subprocess.Popen[bytes], rows: str) -> float:
        """Sends some rows, and returns the time of the next prediction."""
        assert running.stdin and running.stdout
        running.stdin.write(rows.encode())
        return float(json.loads(running.stdout.readline())["at"])

    @unittest.skipIf(SANITIZED, "the predictor's own tests are quicker")
    def test_the_example_feed_brings_the_rush_hour_forward(self) -> None:
        feed = str(ROOT / "examples/simulator/rush-hour-feed.csv")
        text = self.tryst("adhoc", "rush-hour", "--feed", feed, "--horizon", "1800").stdout
        rows = [row for row in csv.DictReader(text.splitlines())
                if row["node"] in ("node[3]", "node[4]") and row["figure"] == "mean_jobs"]
        for at, theory in [("1200", 1.3069), ("3600", 3.0876)]:
            values = [float(row["value"]) for row in rows if row["at"] == at]
            self.assertEqual(len(values), 6)
            self.assertAlmostEqual(sum(values) / 6 / theory, 1, delta=0.06)

    def test_each_prediction_comes_before_the_next_row_and_ctrl_c_ends_the_wait(self) -> None:
        running = self.start("-", "--json")
        self.assertEqual(self.answer(running, HEADER + "0,100,in,0.5\r"), 0)
        self.assertEqual(self.answer(running, ""), 100)
        self.assertEqual(self.answer(running, "\n100,200,in,0.5\n200,3"), 200)
        self.assertEqual(self.answer(running, "00,in,0.5\n"), 300)
        self.assertEqual(self.answer(running, ",500,,\n"), 500)
        running.send_signal(signal.SIGINT)
        self.assertEqual(running.wait(), 130)

    def test_a_fifo_that_is_fed_byte_by_byte_gives_what_a_file_does(self) -> None:
        whole = self.from_file(FEED.encode(), "--processors", "1").stdout
        os.mkfifo(self.folder / "fifo")
        running = self.start("fifo", "--processors", "3", "-o", "out.csv")
        with open(self.folder / "fifo", "wb", buffering=0) as fifo:
            for byte in FEED.replace("\n", "\r\n").encode("utf-8-sig"):
                fifo.write(bytes([byte]))
                time.sleep(0.001)
            self.await_file("out.csv", running, len(whole))
        self.assertEqual(running.wait(), 0)
        self.assertEqual((self.folder / "out.csv").read_text(), whole)

    def test_a_closed_output_ends_the_run(self) -> None:
        running = self.start("-", "--json")
        self.answer(running, HEADER + ",0,,\n")
        assert running.stdin and running.stdout and running.stderr
        running.stdout.close()
        running.stdin.write(b"0,100,in,0.5\n")
        self.assertEqual(running.wait(), 1)
        self.assertIn(b"Broken pipe", running.stderr.read())

    @unittest.skipIf(SANITIZED or not Path("/proc/self/status").exists(), "memory is not seen")
    def test_memory_does_not_grow_with_the_feed(self) -> None:
        running = self.start("-", "--json", "--period", "20", "--replications", "1",
                             "--processors", "1")
        self.answer(running, HEADER + ",0,,\n")
        peaks = []
        for first, end in [(0, 100), (100, 500)]:
            for step in range(first, end):
                self.answer(running, "".join(f"{tenth / 10},{(tenth + 1) / 10},in,0.5\n"
                                             for tenth in range(200 * step, 200 * step + 200)))
            status = Path(f"/proc/{running.pid}/status").read_text()
            peaks.append(int(status.split("VmHWM:")[1].split()[0]))
        # In KiB. The 80,000 later rows alone would take 5,000.
        self.assertLess(peaks[1] - peaks[0], 1000)

    def test_a_feed_may_be_written_as_spreadsheets_do(self) -> None:
        plain = self.from_file(FEED.encode()).stdout
        for feed in [FEED.encode("utf-16"), FEED.replace("\n", "\r").encode(),
                     ("Rates\n\n" + FEED.replace(",", ";").replace(".", ",")).encode(),
                     b'Rate,note,Source,From,To\n.25,"a,\nb",in,0,100\n'
                     b'# later\n0.625,,"in",100,200\n'
                     b"Rate,note,Source,From,To\n5e-1,,in,200,300\n"]:
            self.assertEqual(self.from_file(feed).stdout, plain)

    def test_a_half_written_last_line_is_left_out_with_a_warning(self) -> None:
        done = self.from_file(FEED.encode() + b"300,400,in,0.")
        self.assertIn("f.csv:5: the last line has no end", done.stderr)
        self.assertEqual(done.stdout, self.from_file(FEED.encode()).stdout)

    def test_a_bad_row_is_an_error_that_names_its_line(self) -> None:
        for feed, why in [("", "f.csv: the feed ended before its header"),
                          ("0,100,in,1\n", "f.csv:1: a feed begins with the header"),
                          (FEED + "300,400,inn,1\n", "f.csv:5: the model has no source 'inn'"),
                          (HEADER + "0,100,in,0,5\n", "f.csv:2: the row has 5 fields"),
                          (HEADER + "0,100,in\n", "f.csv:2: the row has 3 fields"),
                          (HEADER + "0,100,,1\n", "f.csv:2: the row has a 'rate', and no 'source'"),
                          (HEADER + "0,9:00,in,1\n", "f.csv:2: 'to' must be a number"),
                          (HEADER + '0,"1,200",in,1\n', "f.csv:2: '1,200' could have decimals"),
                          (HEADER + '0,100,"in,1\n', "f.csv:2: a quote is opened"),
                          (HEADER + "0,100,\1,1\n", "f.csv:2:7: found the control character"),
                          (HEADER + "9" * 70000, "f.csv:2: the line is longer")]:
            self.assertIn(why, self.from_file(feed.encode(), code=2).stderr)

    def test_flags_that_do_not_fit_a_feed_are_refused(self) -> None:
        for flags, why in [("--until 9", "cannot go with --feed"),
                           ("--variant steady-state", "uses the iterative variant"),
                           ("--period 0.1", "the horizon is 2000 periods"),
                           ("-o f.csv", "would write over the feed")]:
            self.assertIn(why, self.from_file(FEED.encode(), *flags.split(), code=2).stderr)
        self.assertIn("none.csv: No such file", self.tryst(*ONLINE, "none.csv", code=2).stderr)
        self.assertIn("both", self.tryst("adhoc", "-", *ONLINE[2:], "-", code=2).stderr)

    def test_a_failure_is_in_the_warnings_and_in_each_later_prediction(self) -> None:
        done = self.from_file(FEED.encode(), "--fail", "2@200", "--json")
        self.assertIn("copy 1 of region 2 failed at time 200", done.stderr)
        self.assertEqual([len(json.loads(line)["failures"]) for line in done.stdout.splitlines()],
                         [0, 0, 2, 2])


if __name__ == "__main__":
    unittest.main()
