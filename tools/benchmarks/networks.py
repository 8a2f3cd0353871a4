"""Seeded random queueing networks, as model files. None is overloaded."""
import json
import random
from typing import Any

SHAPES = ("closed", "open", "one-way", "star")
VARIANTS: list[dict[str, Any]] = [
    {}, {}, {"servers": 2}, {"discipline": "shared"}, {"kind": "delay"}]


def station(draw: random.Random, has_lookahead: bool) -> dict[str, Any]:
    service: dict[str, Any] = {"dist": "exponential", "mean": round(draw.uniform(0.2, 1), 2)}
    if has_lookahead:
        service["shift"] = 0.1
    return {"kind": "server", "service": service, **draw.choice(VARIANTS)}


def successors(draw: random.Random, shape: str, at: int, size: int) -> list[int]:
    """Most links are to near neighbours, as in a network that was laid out by a person."""
    if shape == "star":
        return list(range(1, size)) if at == 0 else [0]
    steps = {1, draw.randint(1, 4)}
    if shape == "one-way":
        return sorted(at + step for step in steps if at + step < size)
    return sorted({(at + step) % size for step in steps | {-draw.randint(1, 4)}})


def network(seed: int, scale: int) -> tuple[str, str]:
    """Returns a description and the file's text. It has 3 to 40 stations, times the scale."""
    draw = random.Random(seed)
    shape = SHAPES[seed % len(SHAPES)]
    has_lookahead = seed // len(SHAPES) % 3 == 2
    size = draw.randint(3, 40) * scale
    is_closed = shape in ("closed", "star")
    nodes: dict[str, Any] = {} if is_closed else {"out": {"kind": "sink"}}
    links: list[Any] = []
    for at in range(size):
        name = f"q{at}"
        nodes[name] = station(draw, has_lookahead)
        if shape == "one-way" and seed % 8 < 4:
            nodes[name] = {"kind": "server", "service": nodes[name]["service"]}
        onward = successors(draw, shape, at, size)
        links += [f"{name} -> q{each}" for each in onward]
        if is_closed:
            nodes[name]["jobs"] = draw.randint(1, 3)
            continue
        nodes[f"in{at}"] = {"kind": "source", "interarrival": {"dist": "exponential", "mean": 8}}
        links += [f"in{at} -> {name}", f"{name} -> out"]
    description = f"{shape}, {size} stations, {'some' if has_lookahead else 'no'} lookahead"
    return description, json.dumps({"nodes": nodes, "links": links}, indent=1)
