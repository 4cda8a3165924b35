"""From probes to a `Reconstruction`."""

from .short_series import reconstruct

__all__ = ["reconstruct"]
