"""The hostfile recipe of docs/clusters.md, over a link that is delayed and then cut."""
import json
import re
import time

import hosts
from cut_link import PATIENCE, CutLinkTest
from hosts import recipe

RECIPE = recipe("With a hostfile")


class Link(CutLinkTest):
    def test_mpirun_names_the_lost_host_within_a_minute_and_the_run_resumes(self) -> None:
        job = self.start(RECIPE)
        self.cut("second")
        self.assertNotEqual(job.wait(timeout=60), 0)
        self.assertRegex(self.errors(), r"(?s)lost communication.*Remote daemon: .* node second")
        self.await_end_of_ranks(seconds=20)
        self.mend_and_resume()

    def test_the_ranks_find_a_cut_by_themselves_and_the_run_resumes(self) -> None:
        self.environment["TRYST_RANK_TIMEOUT"] = str(PATIENCE)
        self.start(re.sub(r"--mca \w+keepalive\w+ \d+", "", RECIPE), seconds_between_saves=0)
        self.cut_until_the_ranks_give_up()
        self.kill_all_on("first", "mpirun")  # It would wait for the other host.
        self.mend_and_resume()

    def test_a_short_cut_only_delays_the_run(self) -> None:
        job = self.start(RECIPE)
        self.cut("second")
        sent = self.bytes_sent_by("first")
        time.sleep(3)
        self.assertLess(self.bytes_sent_by("first") - sent, 1_000_000, "the run must stand still")
        self.assertIsNone(job.poll())
        self.mend("second")
        self.assertEqual((job.wait(timeout=120), self.errors()), (0, ""))
        self.assert_same_result(json.loads((self.folder / "big.json").read_text()), self.expected)


if __name__ == "__main__":
    hosts.main()
