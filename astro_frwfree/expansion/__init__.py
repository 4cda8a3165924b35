"""Expansion histories without units: distances are in c/H0, and times in 1/H0."""

from .all_time import AllTimeSeries
from .continuation import Continuation
from .history import Expansion
from .linear import LinearHistory
from .series import Series
from .variable import series_variable

__all__ = [
    "AllTimeSeries",
    "Continuation",
    "Expansion",
    "LinearHistory",
    "Series",
    "series_variable",
]
