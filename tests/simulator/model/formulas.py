"""Queueing theory, worked out by other methods than those of `tryst check`."""
import math
from typing import NamedTuple


def mmc_wait(rate: float, servers: int) -> float:
    """Erlang's delay formula, for a mean service of 1."""
    tail = rate**servers / math.factorial(servers) / (1 - rate / servers)
    head = sum(rate**n / math.factorial(n) for n in range(servers))
    return tail / (head + tail) / (servers - rate)


def mm1k_chances(load: float, room: int) -> list[float]:
    """The chance of each number of jobs."""
    return [load**n * (1 - load) / (1 - load**(room + 1)) for n in range(room + 1)]


def mg1_wait(rate: float, mean: float, variance: float) -> float:
    """The formula of Pollaczek and Khinchine."""
    return rate * (variance + mean**2) / 2 / (1 - rate * mean)


def priority_waits(classes: list[tuple[float, float, float]]) -> list[float]:
    """Cobham's formula. Each class, highest first, is a rate and its service's two moments."""
    residual = sum(rate * second for rate, _, second in classes) / 2
    waits = []
    above = 0.0
    for rate, mean, _ in classes:
        waits.append(residual / (1 - above) / (1 - above - rate * mean))
        above += rate * mean
    return waits


def fork_join_sojourn(load: float) -> float:
    """Nelson and Tantawi's formula for two branches, each with a mean service of 1."""
    return (12 - load) / 8 / (1 - load)


def grid_rates(side: int, outside: float, onward: float) -> list[float]:
    """The traffic equations of a grid in which a job moves to each neighbour by one chance."""
    cells = [(row, column) for row in range(side) for column in range(side)]
    rates = dict.fromkeys(cells, 0.0)
    for _ in range(200):
        rates = {(r, c): outside + onward * sum(
            rates.get(near, 0) for near in ((r - 1, c), (r + 1, c), (r, c - 1), (r, c + 1)))
            for r, c in cells}
    return list(rates.values())


class Closed(NamedTuple):
    throughput: float
    jobs: list[float]


def mean_value_analysis(jobs: int, delay: float, stations: list[tuple[float, int]]) -> Closed:
    """Reiser and Lavenberg's recursion. A station is its demand for each lap, and its servers."""
    chances = [[1.0] for _ in stations]
    answer = Closed(0, [])
    for _ in range(jobs):
        terms = [[demand / min(n, servers) * chance for n, chance in enumerate(seen, 1)]
                 for (demand, servers), seen in zip(stations, chances)]
        stays = [sum(n * term for n, term in enumerate(each, 1)) for each in terms]
        throughput = len(chances[0]) / (delay + sum(stays))
        chances = [[1 - throughput * sum(each), *(throughput * term for term in each)]
                   for each in terms]
        answer = Closed(throughput, [throughput * stay for stay in stays])
    return answer
