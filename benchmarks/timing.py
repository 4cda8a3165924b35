"""Time functions beside one another, and state the result as a ratio."""

import timeit
import tracemalloc
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Result(NamedTuple):
    """A measured figure, with the least or the most that it should be."""

    what: str
    value: float
    detail: str
    least: float = 0
    most: float = np.inf


def seconds(*functions: Callable[[], Any], rounds: int = 7) -> list[float]:
    """The time of each function in its best round. They take turns, to share any other load."""
    timers = [timeit.Timer(function) for function in functions]
    # A round is the median of half a second of calls.
    repeats = [min(max(1, int(0.5 / timer.timeit(1))), 100) for timer in timers]
    numbers = [
        1 if n < 100 else max(1, int(0.003 / t.timeit(1)))
        for t, n in zip(timers, repeats, strict=True)
    ]
    times = [
        [
            np.median(t.repeat(r, n)) / n
            for t, r, n in zip(timers, repeats, numbers, strict=True)
        ]
        for _ in range(rounds)
    ]
    return np.min(times, axis=0).tolist()


def shown(duration: float) -> str:
    """A duration as text, in s, ms or µs."""
    factor, unit = (
        (1, "s") if duration > 1 else (1e3, "ms") if duration > 1e-3 else (1e6, "µs")
    )
    return f"{duration * factor:.3g} {unit}"


def faster(what: str, ours: float, peer: float, least: float) -> Result:
    """A result that says how many times faster we are than a peer."""
    return Result(
        f"{what} (times faster)",
        peer / ours,
        f"{shown(ours)} against {shown(peer)}",
        least,
    )


def cost(what: str, ours: float, peer: float, most: float) -> Result:
    """A result that gives our time in units of a peer's."""
    return Result(what, ours / peer, f"{shown(ours)} against {shown(peer)}", most=most)


def peak_bytes(function: Callable[[], Any]) -> int:
    """The most memory that a call holds at once."""
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
