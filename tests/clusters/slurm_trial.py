"""The Slurm recipes of docs/clusters.md, under a real Slurm with five nodes."""
import json
import os
import signal
from typing import Any

import hosts
from hosts import recipe, time_run
from slurm_cluster import NODES, SlurmTest

WITH_SRUN = recipe("With Slurm")
WITH_MPIRUN = recipe("With Slurm", 1)
# So that a long run does not have 64 threads on what may be two cores.
SMALL = "--nodes=2 --cpus-per-task=1"


class Recipes(SlurmTest):
    def report(self) -> Any:
        return json.loads((self.folder / "big.json").read_text())

    def await_start(self, job: str, restarts: int) -> list[str]:
        """Returns its nodes, when the ranks are well under way."""
        self.await_state(job, "RUNNING", restarts)
        nodes = self.slurm(f"scontrol show hostnames {self.about(job)['NodeList']}").split()
        self.await_traffic(nodes[-1])
        return nodes

    def await_save(self, job: str, restarts: int) -> float:
        """Returns the simulated time that the job had reached when it was requeued."""
        self.await_state(job, "PENDING", restarts)
        self.assertEqual(self.report()["status"], "interrupted")
        return float(self.report()["end_time"])

    def test_both_scripts_give_the_sequential_result_as_they_stand(self) -> None:
        expected = self.write_model(until=2)
        for script in (WITH_SRUN, WITH_MPIRUN):
            self.await_state(self.submit(script), "COMPLETED")
            self.assert_same_result(self.report(), expected)
            self.assertEqual((self.report()["ranks"], self.report()["processors"]), (4, 16))

    def test_a_job_outlives_its_time_limit_a_requeue_and_a_failed_host(self) -> None:
        expected = self.write_long_model(seconds=6)
        job = self.submit(WITH_SRUN, SMALL)

        # Slurm looks at the limits only twice a minute. It wakes the ranks before it warns them.
        for node in self.await_start(job, restarts=0):
            (rank,) = self.processes_on(node, "tryst-mpi")
            os.kill(rank, signal.SIGSTOP)
        self.slurm(f"scontrol update job={job} TimeLimit=4")
        first_save = self.await_save(job, restarts=1)
        self.slurm(f"scontrol update job={job} TimeLimit=240")

        self.await_start(job, restarts=1)
        self.slurm(f"scontrol requeue {job}")
        second_save = self.await_save(job, restarts=2)
        self.assertAlmostEqual(time_run(self.report()), second_save - first_save,
                               delta=first_save / 3)

        # Slurm would find this out by itself, after five minutes.
        failed = self.await_start(job, restarts=2)[-1]
        self.cut(failed)
        self.kill_all_on(failed)
        self.slurm(f"scontrol update node={failed} state=down reason=trial")

        self.await_state(job, "COMPLETED", restarts=3)
        self.assert_same_result(self.report(), expected)
        self.assertAlmostEqual(time_run(self.report()), expected["until"] - second_save,
                               delta=second_save / 3)

    def test_a_cancelled_job_saves_and_is_not_requeued(self) -> None:
        self.write_model(until=1)
        job = self.submit(WITH_SRUN.replace("big.yaml", "big.yaml --until 1e6"), SMALL)
        self.await_start(job, restarts=0)
        self.slurm(f"scancel {job}")
        self.await_state(job, "CANCELLED")
        self.assertEqual(self.report()["status"], "interrupted")
        self.assertTrue((self.folder / "big.save").exists())

    def test_a_killed_rank_ends_the_job(self) -> None:
        self.write_model(until=1)
        job = self.submit(WITH_SRUN.replace("big.yaml", "big.yaml --until 1e6"), SMALL)
        self.kill_all_on(self.await_start(job, restarts=0)[-1], "tryst-mpi")
        self.await_state(job, "FAILED")
        self.assertFalse([node for node in NODES if self.processes_on(node, "tryst-mpi")])

    def test_under_mpirun_a_requeued_job_goes_on_from_a_regular_save(self) -> None:
        expected = self.write_long_model(seconds=2)
        job = self.submit(WITH_MPIRUN.replace("--checkpoint-every 300", "--checkpoint-every 0.2"),
                          SMALL)
        self.await_start(job, restarts=0)
        self.await_that((self.folder / "big.save").exists, "the run is saved")
        self.slurm(f"scontrol requeue {job}")
        self.await_state(job, "COMPLETED", restarts=1)
        self.assert_same_result(self.report(), expected)
        self.assertLess(time_run(self.report()), expected["until"] - 5)


if __name__ == "__main__":
    hosts.main()
