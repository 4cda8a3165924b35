"""The kinds of measurement, each in a file of its own."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import combinations
from operator import attrgetter

from ..errors import DataError
from .bao import BAOSample
from .observation import Observation
from .protocol import Probe
from .supernovae import SupernovaSample

__all__ = ["BAOSample", "Observation", "Probe", "SupernovaSample"]


def named(
    probes: Sequence[Probe], name: Callable[[Probe], str] = attrgetter("label")
) -> dict[str, Probe]:
    """Probes under their names, which are numbered where they repeat."""
    names = [name(probe) for probe in probes]
    counts, seen = Counter(names), Counter[str]()
    result = {}
    for word, probe in zip(names, probes, strict=True):
        seen[word] += 1
        result[f"{word} {seen[word]}" if counts[word] > 1 else word] = probe
    return result


def check_independent(probes: dict[str, Probe]) -> None:
    """Refuse probes that have measurements in common."""
    for (first, one), (second, other) in combinations(probes.items(), 2):
        if cause := one.overlap(other):
            raise DataError(f"{first} and {second} {cause}, which would count twice")
