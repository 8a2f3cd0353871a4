"""The hostfile recipe of docs/clusters.md, over TCP between two hosts."""
import json
from pathlib import Path
from typing import Any

import hosts
from hosts import LOCAL, HostsTest, recipe, time_run

RECIPE = recipe("With a hostfile")


class Hostfile(HostsTest):
    def setUp(self) -> None:
        super().setUp()
        self.make_hosts("first", "second")
        self.expected = self.write_model(until=3)

    def follow(self, script: str, folder: Path | None = None) -> Any:
        report = json.loads(self.run_on("first", script + "cat big.json", folder))
        self.assert_same_result(report, self.expected)
        return report

    def test_the_recipe_sends_jobs_between_the_hosts_and_gives_the_sequential_result(self) -> None:
        report = self.follow(RECIPE)
        self.assertEqual((report["ranks"], report["processors"]), (2, 16))
        # A tenth of PHOLD's hops go to any node, so 1 in 40 goes from one given half to the other.
        # A job that crosses needs at least 16 bytes, for its time and its identity.
        hops = sum(node["departures"] for node in report["nodes"].values())
        crossing = 16 * hops / 40
        sent = {host: self.bytes_sent_by(host) for host in ("first", "second")}
        self.run_on("first", RECIPE.replace("big.yaml", "big.yaml --set remote=0"))
        for host, with_jobs in sent.items():
            without_jobs = self.bytes_sent_by(host) - with_jobs
            self.assertGreater(with_jobs - without_jobs, crossing, host)

    def saves_and_resumes_in(self, folder: Path) -> None:
        script = RECIPE.replace("--processors 16", "--processors 1")
        often = script.replace("--checkpoint-every 300", "--checkpoint-every 0")
        self.assertGreater(time_run(self.follow(often, folder)), 2)
        self.assertLess(time_run(self.follow(script, folder)), 1)
        self.assertEqual(self.run_on("first", "ls -A", folder).split(),
                         ["big.json", "big.save", "big.yaml", "hosts"])

    def test_a_checkpoint_is_resumed_in_a_folder_that_the_hosts_share(self) -> None:
        self.saves_and_resumes_in(self.folder)

    def test_a_checkpoint_is_resumed_in_a_folder_that_each_host_has_for_itself(self) -> None:
        for host in ("first", "second"):
            self.run_on(host, f"mkdir {LOCAL}/job")
        self.run_on("first", f"cp big.yaml {LOCAL}/job")
        self.run_on("second", f"echo another >{LOCAL}/job/big.save")
        self.saves_and_resumes_in(LOCAL / "job")
        self.assertEqual(self.run_on("second", "ls -A && cat *", LOCAL / "job"),
                         "big.save\nanother\n")

    def test_part_of_a_copy_on_another_host_does_not_spoil_a_checkpoint(self) -> None:
        script = RECIPE.replace("--processors 16", "--processors 1")
        self.run_on("first", f"mkdir {LOCAL}/job && cp big.yaml {LOCAL}/job")
        self.follow(script.replace("-every 300", "-every 0"), LOCAL / "job")
        self.run_on("first", f"head -c 100 {LOCAL}/job/big.save >part")
        self.run_on("second", f"mkdir {LOCAL}/job && cp part {LOCAL}/job/big.save")
        self.assertLess(time_run(self.follow(script, LOCAL / "job")), 1)

    def test_a_checkpoint_is_resumed_in_a_folder_that_only_the_first_host_has(self) -> None:
        self.run_on("first", f"mkdir {LOCAL}/job && cp big.yaml {LOCAL}/job")
        self.saves_and_resumes_in(LOCAL / "job")
        self.assertEqual(self.run_on("second", "ls -A ~"), "")


if __name__ == "__main__":
    hosts.main()
