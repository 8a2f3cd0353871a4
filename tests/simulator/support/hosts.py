"""Several hosts on one machine, made of Linux's namespaces.

`main` starts the test script again in an *enclosure*, which has its own processes, mounts and
network. That network has no way out, and the names and addresses in it clash with no others. When
the script ends, even by SIGKILL, the kernel ends all that it started and removes all that it made.

Each host has its own name, network, shared memory and folder LOCAL. It shares all other files. A
veth pair joins it to a bridge in the enclosure.
"""
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
import unittest
from collections.abc import Callable
from pathlib import Path
from typing import Any

from program import PROGRAM, ROOT, ProgramTest

LOCAL = Path("/run/local")
PROGRAMS = Path(PROGRAM).parent
SKIPPED = 77

ENCLOSE = ["unshare", "--pid", "--fork", "--kill-child", "--mount-proc", "--net", "bash", "-ec", """
    mount -t tmpfs -o mode=755 none /run
    mount -t tmpfs none /dev/shm
    ip link set lo up
    TRYST_ENCLOSED=1 TMPDIR=/run "$@"
    exit  # so that bash stays, to collect the orphans
""", "enclosure"]

BOOT = f"""
    hostname "$0"
    mount -t tmpfs none {LOCAL}
    mount -t tmpfs none /dev/shm
    mount --bind /run/hosts/addresses /etc/hosts
    ip link set lo up
    echo $$ >"/run/hosts/$0"
    echo ready
    exec sleep infinity
"""


def recipe(heading: str, number: int = 0) -> str:
    """A shell block from that section of the page, with the programs where they really are."""
    section = (ROOT / "docs/clusters.md").read_text().split(f"# {heading}\n")[1].split("\n## ")[0]
    block: str = re.findall(r"```sh\n(.*?)```", section, re.S)[number]
    return block.replace("/opt/tryst/bin", str(PROGRAMS))


def ip(arguments: str) -> str:
    return subprocess.run(["ip", *arguments.split()], stdout=subprocess.PIPE, text=True,
                          check=True).stdout


def time_run(report: Any) -> float:
    """About how much simulated time a run of big.yaml on two processors took since its restart.

    Each of PHOLD's 16,384 jobs hops once in a unit of time, and 1 hop in 20 changes processor.
    """
    return float(report["sync"]["real_messages"]) / (16384 / 20)


def address(number: int) -> str:
    return f"10.0.0.{number + 1}"


class HostsTest(ProgramTest):
    """`self.folder` is shared by all the hosts."""

    def setUp(self) -> None:
        self.assertIn("TRYST_ENCLOSED", os.environ, "run this file as a script")
        super().setUp()
        self.environment = {"PATH": "/run/bin:/usr/bin:/bin:/usr/sbin:/sbin", "HOME": "/run/home",
                            "TMPDIR": str(LOCAL), "OMPI_ALLOW_RUN_AS_ROOT": "1",
                            "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}

    def write_model(self, until: float) -> Any:
        """Writes the recipes' big.yaml, and returns the sequential engine's report of it."""
        phold = (ROOT / "topologies/phold.yaml").read_text()
        (self.folder / "big.yaml").write_text(re.sub(r"until: \d+", f"until: {until}", phold))
        return self.json("run", "big.yaml", "--protocol", "sequential")

    def write_long_model(self, seconds: float) -> Any:
        """Likewise, for a run that takes about that long on one core."""
        return self.write_model(round(20 * seconds / self.write_model(20)["wall_seconds"]) + 20)

    def assert_same_result(self, got: Any, expected: Any) -> None:
        for key in ("status", "end_time", "events", "digest", "nodes"):
            self.assertTrue(got[key] == expected[key], f"{key}: {got[key]!s:.200}")

    def make_hosts(self, *names: str) -> None:
        for folder in ("/run/hosts", "/run/bin", "/run/home", str(LOCAL)):
            Path(folder).mkdir(exist_ok=True)
        shutil.copy(Path(__file__).with_name("ssh.sh"), "/run/bin/ssh")
        Path("/run/hosts/addresses").write_text("127.0.0.1 localhost\n" + "".join(
            f"{address(number)} {name}\n" for number, name in enumerate(names)))
        ip("link add switch up type bridge")
        self.addCleanup(ip, "link delete switch")
        for number, name in enumerate(names):
            ip(f"netns add {name}")
            self.addCleanup(ip, f"netns delete {name}")
            ip(f"link add {name} up master switch type veth peer name eth0 netns {name}")
            self.addCleanup(ip, f"link delete {name}")
            ip(f"-n {name} address add {address(number)}/24 dev eth0")
            ip(f"-n {name} link set eth0 up")
            host = self.enterContext(subprocess.Popen(
                ["ip", "netns", "exec", name, "unshare", "--uts", "--ipc", "bash", "-ec", BOOT,
                 name], stdout=subprocess.PIPE, text=True))
            self.addCleanup(self.kill_all_on, name)
            assert host.stdout
            self.assertEqual(host.stdout.readline(), "ready\n")

    def processes_on(self, host: str, program: str = "") -> list[int]:
        found = []
        for process in ip(f"netns pids {host}").split():
            try:
                if program in ("", Path(f"/proc/{process}/comm").read_text().strip()):
                    found.append(int(process))
            except OSError:
                pass  # It has just ended.
        return found

    def kill_all_on(self, host: str, program: str = "") -> None:
        while processes := self.processes_on(host, program):
            for process in processes:
                try:
                    os.kill(process, signal.SIGKILL)
                except ProcessLookupError:
                    pass

    def start_on(self, host: str, script: str, folder: Path | None = None) -> subprocess.Popen[str]:
        started = self.enterContext(subprocess.Popen(
            ["nsenter", "--target", Path("/run/hosts", host).read_text().strip(), "--net", "--uts",
             "--ipc", "--mount", "env", "-C", str(folder or self.folder), "bash", "-ec", script],
            env=self.environment, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
            stderr=subprocess.PIPE, text=True))
        self.addCleanup(started.kill)
        return started

    def run_on(self, host: str, script: str, folder: Path | None = None) -> str:
        """Returns what the script prints. It must succeed."""
        started = self.start_on(host, script, folder)
        output, errors = started.communicate(timeout=120)
        self.assertEqual(started.returncode, 0, f"{script}\n{output}{errors}")
        return output

    def await_that(self, holds: Callable[[], Any], what: str, seconds: float = 60) -> None:
        deadline = time.monotonic() + seconds
        while not holds():
            self.assertTrue(time.monotonic() < deadline, f"waited in vain until {what}")
            time.sleep(0.05)

    def bytes_sent_by(self, host: str) -> int:
        return int(json.loads(ip(f"-json -stats link show {host}"))[0]["stats64"]["rx"]["bytes"])

    def await_traffic(self, host: str) -> None:
        """Waits until it has sent far more than the start of a job needs."""
        enough = self.bytes_sent_by(host) + 1_000_000
        self.await_that(lambda: self.bytes_sent_by(host) > enough, f"{host} has sent jobs")

    def cut(self, host: str) -> None:
        """From now on its packets are lost, and nothing tells either side."""
        mark = Path(f"/run/hosts/{host}.cut")
        mark.write_text(json.loads(ip(f"-json link show {host}"))[0]["master"])
        self.addCleanup(mark.unlink, missing_ok=True)
        ip(f"link set {host} nomaster")

    def mend(self, host: str) -> None:
        mark = Path(f"/run/hosts/{host}.cut")
        ip(f"link set {host} master {mark.read_text()}")
        mark.unlink()
        # Each host may remember that the other's address got no answer.
        ip("-all netns exec ip neighbour flush nud all dev eth0")


def obstacle() -> str:
    """Why no hosts can be made here, if that is so."""
    trial = "ip netns add a && ip link add type bridge && ip link add type veth && nsenter -V"
    try:
        done = subprocess.run([*ENCLOSE, "sh", "-c", trial], capture_output=True, text=True,
                              check=False)
    except OSError as error:
        return str(error)
    return (done.stderr.strip() or "they could not be made") if done.returncode else ""


def main() -> None:
    if "TRYST_ENCLOSED" in os.environ:
        unittest.main()
    if reason := obstacle():
        is_required = bool(os.environ.get("TRYST_REQUIRE_HOSTS"))
        print(f"{'Cannot run' if is_required else 'Skipped'} {Path(sys.argv[0]).name}: its network "
              f"namespaces need Linux, root and `tools/packages hosts` ({reason})")
        sys.exit(1 if is_required else SKIPPED)
    os.execvp(ENCLOSE[0], [*ENCLOSE, sys.executable, "-B", *sys.argv])
