"""`DataDrivenFLRW`: an expansion history with units and astropy's contract."""

from . import formats  # noqa: F401 (registers them with astropy)
from .flrw import DataDrivenFLRW
from .unitless import Unitless

__all__ = ["DataDrivenFLRW", "Unitless"]
