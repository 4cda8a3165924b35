"""From probes to a `Reconstruction`."""

from .short_series import reconstruct
from .soft_series import measure

__all__ = ["measure", "reconstruct"]
