"""`DataDrivenFLRW`: a measured expansion history as an astropy cosmology."""

from . import formats  # noqa: F401 (registers them with astropy)
from .flrw import DataDrivenFLRW
from .unitless import Unitless

__all__ = ["DataDrivenFLRW", "Unitless"]
