"""The slotted ring, which is the program under test here."""
import csv
import json
import random
import unittest
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from program import SANITIZED, ProgramTest

# By the number of terminals, from an independent simulation of the model of Cheung (1986).
GAPS = {2: 43.5, 4: 46.9, 8: 55.5, 12: 67.8, 16: 86.4, 20: 121.7, 22: 160.9}

TIME_WARPS = ("--processors=3", "--cancellation=lazy", "--schedule=1 --save-every=50",
              "--schedule=2 --cancellation=lazy")

# When it is ready, its station, where it is going, and its priority.
Packet = tuple[int, int, int, int]


def slot_by_slot(stations: int, packets: list[Packet]) -> list[tuple[int, int, int]]:
    """Turns a ring of slots. Gives each packet's station of delivery, time, and time ready."""
    slots: list[Packet | None] = [None] * stations
    queues: list[list[Packet]] = [[] for _ in slots]
    delivered: list[tuple[int, int, int]] = []
    now = 0
    while len(delivered) < len(packets):
        for here, queue in enumerate(queues):
            queue += [each for each in packets if each[:2] == (now, here)]
            held = slots[here]
            if held and held[2] == here:
                delivered.append((here, now, held[0]))
                held = slots[here] = None
            best = max(queue, key=lambda each: each[3], default=None)
            if best and (not held or held[3] < best[3]):
                queue.remove(best)
                slots[here] = best
                queue += [held] if held else []
        slots.insert(0, slots.pop())
        now += 1
    return sorted(delivered)


def ring_of(stations: int, packets: list[Packet]) -> str:
    nodes: dict[str, Any] = {"delivered": {"kind": "sink"}}
    for here in range(stations):
        own = [each for each in packets if each[1] == here]
        nodes[f"s{here}"] = {"kind": "station", "address": here}
        for key, field in (("times", 0), ("to", 2), ("priorities", 3)) if own else ():
            nodes[f"s{here}"][key] = [each[field] for each in own]
    links = [f"s{here} -> s{(here + 1) % stations}" for here in range(stations)]
    return json.dumps({"nodes": nodes, "run": {"resolution": 1},
                       "links": links + [f"s{here} -> delivered" for here in range(stations)]})


class Slots(ProgramTest):
    def deliveries(self, *arguments: str, stdin: str = "") -> list[tuple[int, int, int]]:
        self.tryst("run", *arguments, "--records=rows.csv", stdin=stdin)
        with open(self.folder / "rows.csv", encoding="utf-8") as file:
            rows = sorted(csv.DictReader(file), key=lambda row: int(row["left"]))
        # A row at the sink covers the packet's whole life.
        last_station = {row["job"]: row["node"] for row in rows if row["node"] != "delivered"}
        return sorted((int(last_station[row["job"]][1:]), int(row["left"]), int(row["arrived"]))
                      for row in rows if row["node"] == "delivered")

    def assert_exact(self, *model: str, stdin: str = "") -> None:
        """`compare` has every protocol that takes the model."""
        runs = self.json("compare", *model, "--processors=2", "--time-limit=100",
                         stdin=stdin)["runs"]
        for flags in TIME_WARPS:
            runs.append(self.json("run", *model, "--protocol=time-warp", *flags.split(),
                                  stdin=stdin))
        finished = [each for each in runs if each["protocol"] != "basic"]
        self.assertGreater(len(finished), 8)
        for each in finished:
            self.assertEqual((each["status"], each["digest"], each["nodes"]),
                             ("finished", runs[0]["digest"], runs[0]["nodes"]))
        self.rollbacks = sum(each["sync"]["rollbacks"] for each in runs)

    def test_a_packet_keeps_its_slot_against_one_of_its_own_priority(self) -> None:
        # The first packets take their three hops. The second ones wait for one slot.
        self.assertEqual(self.deliveries("four-stations"),
                         [(2, 3, 0), (2, 6, 2), (4, 3, 0), (4, 6, 2)])

    def test_a_packet_of_a_higher_priority_takes_the_slot_and_the_other_waits_there(self) -> None:
        # At time 2 the first packets have one hop to go. They lose their slots, and take the next.
        self.assertEqual(self.deliveries("four-stations", "--set=priority=1"),
                         [(2, 4, 0), (2, 5, 2), (4, 4, 0), (4, 5, 2)])

    def test_packets_that_want_each_others_slots_cause_no_livelock(self) -> None:
        for priority in (0, 1):
            self.assert_exact("four-stations", f"--set=priority={priority}")

    def test_four_priorities_on_a_crowded_ring_agree_with_an_independent_simulation(self) -> None:
        for seed in range(4):
            pick = random.Random(seed).randrange
            stations = 3 + seed
            packets = [(pick(80), pick(stations), pick(stations), pick(4)) for _ in range(150)]
            model = ring_of(stations, packets)
            self.assertEqual(self.deliveries("-", stdin=model), slot_by_slot(stations, packets))
        self.assert_exact("-", stdin=model)
        self.assertGreater(self.rollbacks, 0)

    def test_commands_that_take_slots_give_the_sequential_result_under_every_protocol(self) -> None:
        self.assert_exact("slotted-ring", "--until=6000", "--warmup=0", "--set=n=24",
                          "--set=command_priority=1")
        self.assertGreater(self.rollbacks, 0)


class CommandLine(ProgramTest):
    def test_the_help_names_the_models_and_the_kinds(self) -> None:
        for word in ("slotted-ring", "four-stations", "terminals", "priorities"):
            self.assertIn(word, self.tryst("--help").stdout)
        self.assertIn("Usage: tryst-slotted-ring", self.tryst(code=2).stderr)

    def test_it_shows_its_own_models(self) -> None:
        self.assertIn("kind: station", self.tryst("show", "four-stations").stdout)

    def test_a_fifth_priority_is_refused_at_its_line(self) -> None:
        self.assertRegex(self.tryst("run", "slotted-ring", "--set=reply_priority=4", code=2).stderr,
                         r"slotted_ring.yaml:12:.*'priority' must be a whole number from 0 to 3")

    def test_a_packet_for_no_station_is_an_error_and_does_not_circle_for_ever(self) -> None:
        self.assertIn("no station has the address 7",
                      self.tryst("run", "-", stdin=ring_of(3, [(0, 1, 7, 0)]), code=1).stderr)

    def test_a_state_that_cannot_be_saved_is_refused_before_the_run(self) -> None:
        self.assertIn("needs a member persist",
                      self.tryst("run", "slotted-ring", "--checkpoint", "saved", code=2).stderr)


@unittest.skipIf(SANITIZED, "too long")
class Benchmark(ProgramTest):
    def nodes(self, terminals: int, *flags: str) -> Any:
        return self.json("run", "slotted-ring", f"--set=n={terminals}", "--protocol=sequential",
                         *flags)["nodes"]

    def test_one_terminal_follows_pollaczek_and_khinchine(self) -> None:
        nodes = self.nodes(1)
        self.assertEqual((nodes["gap"]["mean_sojourn"], nodes["gap"]["p99_sojourn"]), (42, 42))
        self.assertAlmostEqual(nodes["response"]["mean_sojourn"] / 935.2, 1, delta=0.03)

    def test_the_gap_grows_with_the_terminals(self) -> None:
        with ThreadPoolExecutor(2) as pool:
            most, *runs = pool.map(self.nodes, [24, *GAPS])
        self.assertAlmostEqual(most["gap"]["mean_sojourn"], 245, delta=10)
        for (terminals, gap), nodes in zip(GAPS.items(), runs):
            self.assertAlmostEqual(nodes["gap"]["mean_sojourn"] / gap, 1, delta=0.03)
            self.assertEqual(nodes["long-gap"]["arrivals"] == 0, terminals == 2)

    def test_commands_of_a_higher_priority_delay_the_replies_whose_slots_they_take(self) -> None:
        # Only a reply to the second terminal can lose a slot, to the first terminal's commands.
        # Those come once in 1167 slots, so about 42 / 1167 of its replies lose one. That packet is
        # overtaken by all the rest, and comes one slot after the last.
        plain, taking = (self.nodes(2, f"--set=command_priority={each}")["gap"]["mean_sojourn"]
                         for each in (0, 1))
        self.assertAlmostEqual(taking - plain, 42 / 1167 / 2, delta=0.008)

    def test_24_terminals_finish_under_time_warp_in_little_memory(self) -> None:
        short = ("run", "slotted-ring", "--set=n=24", "--until=1e6")
        got = self.json(*short, "--memory-limit=32")
        self.assertEqual(got["digest"], self.json(*short, "--protocol=sequential")["digest"])
        self.assertLessEqual(got["sync"]["optimism"]["peak_bytes"], 32 << 20)


if __name__ == "__main__":
    unittest.main()
