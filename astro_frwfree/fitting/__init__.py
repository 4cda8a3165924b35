"""Fit an expansion history to measurements: `measure` and `reconstruct`."""

from .measure import measure
from .reconstruct import reconstruct

__all__ = ["measure", "reconstruct"]
