"""The runtime beside Go, Boost.Fiber and oneTBB. The sources in bench/ say what is timed."""
import os
from pathlib import Path

from .harness import Benchmark, Peer, Program, on_one_core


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


def go(name: str, *arguments: str, times_better: float | None = None) -> Peer:
    variants = [Program(f"bench_go_{name}", arguments, {"GOMAXPROCS": str(threads)},
                        label=f"GOMAXPROCS={threads}")
                for threads in sorted({1, 2, len(usable_cores())})]
    return Peer("Go", variants, times_better)


def tbb(name: str, threads: str, *arguments: str, times_worse: float | None = None) -> Peer:
    variants = [Program(f"bench_tbb_{name}", [threads, *arguments], {"TBB_STYLE": style}, style)
                for style in ("task_group", "parallel_for")]
    return Peer(f"oneTBB on {threads}", variants, times_worse=times_worse)


def fiber(name: str, *arguments: str, times_better: float | None = None) -> Peer:
    return Peer("Boost.Fiber", [Program(f"bench_fiber_{name}", arguments)], times_better)


def trees() -> list[Benchmark]:
    """Skynet on one processor, with a million leaves and with a hundred times as many."""
    million, large = str(10**6), str(10**8)
    return [
        Benchmark("skynet", "ns", ours("skynet", "0", million, "time"),
                  [go("skynet", million, "time", times_better=6),
                   tbb("skynet", "1", million, "time"), tbb("skynet", "2", million, "time")]),
        Benchmark("skynet-memory", "MiB", ours("skynet", "0", million, "memory"),
                  [go("skynet", million, "memory"), tbb("skynet", "1", million, "memory")],
                  at_most=64, most_repeats=1),
        Benchmark("large-skynet", "ns", ours("skynet", "0", large, "time"),
                  [tbb("skynet", "1", large, "time")], most_repeats=3),
        Benchmark("large-skynet-memory", "MiB", ours("skynet", "0", large, "memory"),
                  at_most=64, most_repeats=1),
    ]


def on_a_pool(title: str, unit: str, name: str, *arguments: str, speed_up: float,
              times_tbb: float | None = None) -> Benchmark:
    alone = ours(name, "1", *arguments)
    return Benchmark(title, unit, ours(name, "2", *arguments),
                     [*on_one_core("a pool of 1", alone, speed_up, is_rate=False),
                      tbb(name, "2", *arguments, times_worse=times_tbb)])


def pools() -> list[Benchmark]:
    return [
        on_a_pool("skynet-pool", "ns", "skynet", str(10**6), "time", speed_up=1.7),
        on_a_pool("queens", "ms", "queens", "7", speed_up=1.7, times_tbb=1.25),
        on_a_pool("fine-queens", "ms", "queens", "14", speed_up=1.7, times_tbb=1.25),
        on_a_pool("farm", "ms", "farm", speed_up=1.8),
    ]


def benchmarks() -> list[Benchmark]:
    cores = two_cores()
    cache_line = Peer("one cache line", [Program("bench_cache_line", cores)], times_worse=3)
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
        *trees(),
        *pools(),
        Benchmark("echo", "ns", ours("echo", "1", "1"), [go("echo", "1", times_better=1)]),
        Benchmark("echo-1000", "ns", ours("echo", "1000", str(len(usable_cores()))),
                  [go("echo", "1000", times_better=1)]),
    ]
