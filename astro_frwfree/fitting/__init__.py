"""From probes to a `Reconstruction`."""

from .measure import measure
from .reconstruct import reconstruct

__all__ = ["measure", "reconstruct"]
