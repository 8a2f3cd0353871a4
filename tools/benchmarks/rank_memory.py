"""How much of a large model's memory the largest rank holds."""
import subprocess
import tempfile
from pathlib import Path

from .harness import Row, seconds_and_peak, show, verdict
from .mpirun import mpirun

# The run has only three ticks, so that it saves few checkpoints. It warns of that resolution.
RING = ("run ring --set delay=1 --resolution 1 --until 3 --warmup 0 --protocol window "
        "--checkpoint-every 0 --json")


def peak_mebibytes(folder: Path, ranks: int, servers: int) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        saved = Path(scratch) / "saved"
        # mpirun would keep whatever output it could not yet pass on, so the ranks drop it.
        command = [*mpirun(ranks), "sh", "-c", 'exec "$@" >/dev/null', "sh",
                   str(folder / "bin" / "tryst-mpi"), *RING.split(), "--set", f"n={servers}",
                   "--checkpoint", str(saved)]
        _, peak = seconds_and_peak(command)
        if not saved.exists():
            raise subprocess.SubprocessError(f"{ranks} ranks saved no checkpoint")
    return peak


class RankMemory:
    """The figures hardly vary, so each is measured once."""

    name = "rank-memory"
    # By servers and then by ranks: the target, as a share of one rank's memory.
    cases: dict[int, dict[int, float | None]] = {
        1_000_000: {2: None, 4: 0.35, 8: 0.20}, 10_000_000: {8: None}}

    def targets(self) -> set[str]:
        return {"tryst_mpi_program"}

    def run(self, folder: Path, repeats: int) -> list[Row]:
        rows: list[Row] = []
        for servers, targets in self.cases.items():
            one = peak_mebibytes(folder, 1, servers)
            rows.append(("" if rows else self.name, f"{servers:,} servers, 1 rank",
                         show(one, "MiB"), "", "", ""))
            for ranks, target in targets.items():
                peak = peak_mebibytes(folder, ranks, servers)
                rows.append(("", f"the largest of {ranks}", show(peak, "MiB"),
                             f"{peak / one:.1%} of one", f"at most {target:.0%}" if target else "",
                             verdict(peak / one <= target) if target else ""))
        return rows
