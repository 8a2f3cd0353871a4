"""Two hosts, with a link between them that can be delayed."""
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hosts import HostsTest, address, ip

HERE = Path(__file__).resolve().parent
# Two programs that spin must not share a core while they are timed.
ON_ONE_CORE, ON_ANOTHER = (f"taskset -c {choose(os.sched_getaffinity(0))}" for choose in (min, max))


class SlowLinkTest(HostsTest):
    def setUp(self) -> None:
        super().setUp()
        self.make_hosts("first", "second")

    @contextmanager
    def delayed(self, seconds: float) -> Iterator[None]:
        """Moves the second host to a bridge of its own, which a relay joins to the first's."""
        with subprocess.Popen([sys.executable, HERE / "relay.py", "near", "far", str(seconds)],
                              stdout=subprocess.PIPE, text=True) as relay:
            ip("link add beyond up type bridge")
            try:
                assert relay.stdout
                self.assertEqual(relay.stdout.readline(), "ready\n")
                ip("link set near up master switch")
                ip("link set far up master beyond")
                ip("link set second master beyond")
                yield
            finally:
                relay.kill()
                ip("link set second master switch")
                ip("link delete beyond")

    def round_trip(self) -> float:
        script = f"'{sys.executable}' '{HERE}/round_trip.py'"
        echo = self.start_on("second", f"{ON_ANOTHER} {script} echo {address(1)}")
        assert echo.stdout
        self.assertEqual(echo.stdout.readline(), "ready\n")
        return float(self.run_on("first", f"{ON_ONE_CORE} {script} time {address(1)}"))
