"""Expansion histories as plain mathematics, in units of c/H0 and 1/H0."""

from .continuation import Continuation
from .history import Expansion
from .series import Series
from .variable import series_variable

__all__ = ["Continuation", "Expansion", "Series", "series_variable"]
