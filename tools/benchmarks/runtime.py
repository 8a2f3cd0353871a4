"""The runtime beside Go and Boost.Fiber. Each program's source in bench/ says what it times."""
import os
from pathlib import Path

from .harness import Benchmark, Peer, Program


def usable_cores() -> list[int]:
    return sorted(os.sched_getaffinity(0))


def two_cores() -> list[str]:
    """Avoids two hyperthreads of one core where it can, since those share their caches."""
    def siblings(core: int) -> str:
        listing = Path(f"/sys/devices/system/cpu/cpu{core}/topology/thread_siblings_list")
        return listing.read_text() if listing.exists() else str(core)

    first, *others = usable_cores()
    apart = [core for core in others if siblings(core) != siblings(first)]
    return [str(core) for core in [first, *(apart or others)[:1]]]


def ours(name: str, *arguments: str) -> Program:
    return Program(f"bench_tryst_{name}", arguments)


def go(name: str, times_better: float | None = None) -> Peer:
    variants = [Program(f"bench_go_{name}", environment={"GOMAXPROCS": str(threads)},
                        label=f"GOMAXPROCS={threads}")
                for threads in sorted({1, 2, len(usable_cores())})]
    return Peer("Go", variants, times_better)


def fiber(name: str, *arguments: str, times_better: float | None = None) -> Peer:
    return Peer("Boost.Fiber", [Program(f"bench_fiber_{name}", arguments)], times_better)


def benchmarks() -> list[Benchmark]:
    cores = two_cores()
    cache_line = Peer("one cache line", [Program("bench_cache_line", cores)], times_worse=4)
    return [
        Benchmark("commstime", "ns", ours("commstime"),
                  [go("commstime", times_better=10), fiber("commstime", times_better=8)]),
        Benchmark("alt", "ns", ours("alt"), [go("alt", times_better=8)]),
        Benchmark("spawn", "ns", ours("spawn"), [go("spawn", times_better=3), fiber("spawn")]),
        Benchmark("round-trip", "ns", ours("round_trip", *cores),
                  [cache_line, go("round_trip"), fiber("round_trip", *cores)]),
        Benchmark("stream", "ns", ours("stream", *cores),
                  [go("stream", times_better=3), fiber("stream", *cores)]),
        Benchmark("million", "KiB", ours("ring"), [go("ring"), fiber("ring")],
                  at_most=8, most_repeats=1),
    ]
