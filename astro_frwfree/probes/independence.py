"""Name the probes of a fit, and make sure that no measurement counts twice."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations, count
from operator import attrgetter

from ..errors import DataError, DataWarning, warn
from .protocol import Probe


def named(
    probes: Sequence[Probe], name: Callable[[Probe], str] = attrgetter("label")
) -> dict[str, Probe]:
    """Put probes into a dict by name. Names that repeat get a number."""
    names = [name(probe) for probe in probes]
    counts, result = Counter(names), dict[str, Probe]()
    for word, probe in zip(names, probes, strict=True):
        numbered = (f"{word} {n}" for n in count(1))
        free = (k for k in numbered if k not in counts and k not in result)
        result[next(free) if counts[word] > 1 else word] = probe
    return result


def check_independent(probes: Mapping[str, Probe]) -> None:
    """Refuse probes that have measurements in common, and warn where that is likely."""
    for (first, one), (second, other) in combinations(probes.items(), 2):
        if cause := one.overlap(other):
            raise DataError(f"{first} and {second} {cause}, which would count twice")
        if cause := one.likely_overlap(other) or other.likely_overlap(one):
            warn(
                f"{first} and {second} {cause}. If they have measurements in common, those "
                "count twice, and the errors of the fit are too small",
                DataWarning,
            )
