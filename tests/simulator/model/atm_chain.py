"""The exact loss of `atm-switch`, which is an MMPP/D/1/K queue.

    atm_chain.py SOURCES LOAD...

The phase is the number of sources that are on. Just after each departure, the phase and the number
of cells that are left form a Markov chain.
"""
import math
import sys

Matrix = list[list[float]]


def solve(rows: Matrix) -> Matrix:
    """Given [A | B] for a diagonally dominant A, gives the X for which A X = B."""
    for at in range(len(rows)):
        pivot = rows[at] = [each / rows[at][at] for each in rows[at]]
        for other, row in enumerate(rows):
            if other != at:
                rows[other] = [each - row[at] * part for each, part in zip(row, pivot)]
    return [row[len(rows):] for row in rows]


def stationary(moves: Matrix) -> list[float]:
    """Removes the states from the last to the first, and then puts them back."""
    for last in range(len(moves) - 1, 0, -1):
        exits = [(to, chance) for to, chance in enumerate(moves[last][:last]) if chance]
        leaving = sum(chance for _, chance in exits)
        for row in moves[:last]:
            row[last] /= leaving
            for to, chance in exits:
                row[to] += row[last] * chance
    weights = [1.0]
    for state in range(1, len(moves)):
        weights.append(sum(weight * row[state] for weight, row in zip(weights, moves)))
    total = sum(weights)
    return [each / total for each in weights]


class Switch:
    def __init__(self, sources: int, load: float, burst: float = 10, active: float = 0.25,
                 room: int = 75) -> None:
        rate = load / sources / active
        self.load, self.room, self.phases = load, room, sources + 1
        # By phase, the rates at which a cell comes, a source turns off, and one turns on.
        self.rates = [(on * rate, on * rate / burst,
                       (sources - on) * rate / burst * active / (1 - active))
                      for on in range(self.phases)]

    def in_one_service(self, start: int) -> list[float]:
        """The chance of each number of arrivals and last phase, by uniformization."""
        fastest = max(sum(each) for each in self.rates)
        now, total = {(0, start): 1.0}, [0.0] * (self.room * self.phases)
        weight, steps = math.exp(-fastest), 0
        while steps < fastest or weight > 1e-16:
            after: dict[tuple[int, int], float] = {}
            for (cells, on), chance in now.items():
                total[cells * self.phases + on] += weight * chance
                targets = ((min(cells + 1, self.room - 1), on), (cells, on - 1), (cells, on + 1),
                           (cells, on))
                for to, rate in zip(targets, (*self.rates[on], fastest - sum(self.rates[on]))):
                    if rate > 0:
                        after[to] = after.get(to, 0) + chance * rate / fastest
            now, steps = after, steps + 1
            weight *= fastest / steps
        return total

    def until_arrival(self) -> Matrix:
        """By phase: the chance of each phase at the next arrival, and last the mean wait."""
        rows = []
        for on, (cell, down, up) in enumerate(self.rates):
            left = {on - 1: -down, on: cell + down + up, on + 1: -up}
            rows.append([left.get(to, 0.0) for to in range(self.phases)]
                        + [cell * (to == on) for to in range(self.phases)] + [1.0])
        return solve(rows)

    def loss(self) -> float:
        phases, size = self.phases, self.room * self.phases
        services = [self.in_one_service(on) for on in range(phases)]
        idle = self.until_arrival()
        moves = [[sum(chance * service[to] for chance, service in zip(row, services))
                  for to in range(size)] for row in idle]
        for waiting in range(self.room - 1):
            for service in services:
                row = [0.0] * (waiting * phases) + service
                full = [sum(row[size - phases + on::phases]) for on in range(phases)]
                moves.append(row[:size - phases] + full)
        idle_time = sum(chance * row[-1] for chance, row in zip(stationary(moves), idle))
        return 1 - 1 / (1 + idle_time) / self.load


if __name__ == "__main__":
    print(*(f"{Switch(int(sys.argv[1]), float(load)).loss():.5f}" for load in sys.argv[2:]))
