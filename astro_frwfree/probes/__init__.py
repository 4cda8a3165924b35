"""The kinds of measurement, each in a file of its own."""

from collections import Counter
from collections.abc import Sequence

from .bao import BAOSample
from .protocol import Probe
from .supernovae import SupernovaSample

__all__ = ["BAOSample", "Probe", "SupernovaSample"]


def named(probes: Sequence[Probe]) -> dict[str, Probe]:
    """Probes under their labels, which are numbered where they repeat."""
    labels = [probe.label for probe in probes]
    counts = Counter(labels)
    return {
        f"{label} {labels[: i + 1].count(label)}" if counts[label] > 1 else label: probe
        for i, (label, probe) in enumerate(zip(labels, probes, strict=True))
    }
