"""A real Slurm on a test's own hosts. Its key, settings and state are in the test's folder."""
import os
import re
from pathlib import Path

from hosts import LOCAL, HostsTest

NODES = ("node1", "node2", "node3", "node4", "node5")

# The nodes claim the recipe's 16 cores, whatever the machine has. A job that is requeued must wait
# until its credentials expire, which by default takes two minutes.
SETTINGS = """
ClusterName=trial
SlurmctldHost=login
SlurmUser=root
AuthType=auth/munge
AuthInfo=cred_expire=5
StateSaveLocation={folder}/state
SlurmctldLogFile={folder}/slurmctld.log
SlurmctldPidFile={local}/slurmctld.pid
SlurmdLogFile={folder}/%n.log
SlurmdPidFile={local}/slurmd.pid
SlurmdSpoolDir={local}/spool
TmpFS={local}
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName={nodes} CPUs=16
PartitionName=all Nodes=ALL Default=YES
"""


class SlurmTest(HostsTest):
    def setUp(self) -> None:
        super().setUp()
        self.make_hosts("login", *NODES)
        own = self.folder / "slurm"
        (own / "state").mkdir(parents=True)
        (own / "slurm.conf").write_text(
            SETTINGS.format(folder=own, local=LOCAL, nodes=",".join(NODES)))
        # The hosts see no control groups, and this plugin, unlike the default, does not look.
        (own / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
        (own / "key").touch(0o600)
        (own / "key").write_bytes(os.urandom(128))
        self.environment["SLURM_CONF"] = str(own / "slurm.conf")
        Path("/run/munge").mkdir(exist_ok=True)  # This /run is the enclosure's.
        self.run_on("login", f"munged --force --key-file={own}/key --log-file={own}/munged.log "
                             f"--seed-file={own}/seed && slurmctld")
        for node in NODES:
            self.run_on(node, f"mkdir {LOCAL}/spool && slurmd")
        self.await_that(lambda: self.slurm("sinfo -h -o '%t %D'") == f"idle {len(NODES)}",
                        "the nodes are idle")

    def slurm(self, command: str) -> str:
        return self.run_on("login", command).strip()

    def submit(self, script: str, options: str = "") -> str:
        """Returns the job's number."""
        (self.folder / "job.sh").write_text(script)
        return self.slurm(f"sbatch --parsable {options} job.sh")

    def about(self, job: str) -> dict[str, str]:
        return dict(re.findall(r"(\w+)=(\S*)", self.slurm(f"scontrol show job {job}")))

    def await_state(self, job: str, state: str, restarts: int = 0) -> None:
        def has_it() -> bool:
            now = self.about(job)
            if (now["JobState"], now["Restarts"]) == (state, str(restarts)):
                return True
            self.assertIn(now["JobState"], ("PENDING", "RUNNING", "SIGNALING", "COMPLETING"))
            return False

        try:
            self.await_that(has_it, f"job {job} is {state} after {restarts} restarts", seconds=90)
        except AssertionError as error:
            error.add_note(self.slurm(f"scontrol show job {job}; cat slurm-{job}.out || true"))
            raise
