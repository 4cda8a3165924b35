"""Expansion histories as plain mathematics, in units of c/H0 and 1/H0."""

from .series import Continuation, Expansion, Series, series_variable

__all__ = ["Continuation", "Expansion", "Series", "series_variable"]
