"""`DataDrivenFLRW`: an expansion history with units and astropy's contract."""

from . import formats  # noqa: F401 (registers them with astropy)
from .flrw import ACCEPT_EXTRAPOLATION, SPEED_OF_LIGHT, DataDrivenFLRW

__all__ = ["ACCEPT_EXTRAPOLATION", "SPEED_OF_LIGHT", "DataDrivenFLRW"]
