"""A tryst that was built with MPICH: the tests of MPI, and the recipe of docs/clusters.md."""
import json
import os
import subprocess
from pathlib import Path

import hosts
from cut_link import PATIENCE, CutLinkTest
from hosts import PROGRAMS, HostsTest, recipe

RECIPE = recipe("With MPICH", 1)


class Mpich(HostsTest):
    def test_the_program_uses_mpich(self) -> None:
        libraries = subprocess.check_output(["ldd", PROGRAMS / "tryst-mpi"], text=True)
        self.assertIn("libmpich.so", libraries)
        self.assertNotIn("libmpi.so", libraries)

    def test_the_tests_of_mpi_pass(self) -> None:
        path = f"{Path(__file__).resolve().with_name('mpich')}:{os.environ['PATH']}"
        subprocess.run(["ctest", "--output-on-failure", "--no-tests=error",
                        "--tests-regex", "^simulator/mpi/|^ranks/|^examples/ring_on_ranks$",
                        "--exclude-regex", "/hostfile$"],
                       cwd=PROGRAMS.parent, env={**os.environ, "PATH": path}, check=True)

    def test_the_recipe_gives_the_sequential_result(self) -> None:
        self.make_hosts("first", "second")
        expected = self.write_model(until=3)
        report = json.loads(self.run_on("first", RECIPE + "cat big.json"))
        self.assert_same_result(report, expected)
        self.assertEqual((report["ranks"], report["processors"]), (2, 16))


class Link(CutLinkTest):
    def test_the_ranks_find_a_cut_and_the_run_resumes(self) -> None:
        self.environment["TRYST_RANK_TIMEOUT"] = str(PATIENCE)
        job = self.start(RECIPE)
        self.cut_until_the_ranks_give_up()
        self.assertNotEqual(job.wait(timeout=20), 0)
        self.mend_and_resume()


if __name__ == "__main__":
    hosts.main()
