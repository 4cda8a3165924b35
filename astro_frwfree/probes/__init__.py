"""The kinds of measurement, called probes, and the tools to add one of your own."""

from ..readers.reader import Column, read_columns
from .bao import BAOSample
from .early_universe import EarlyUniverse
from .growth import GrowthSample
from .independence import check_independent as check_independent
from .independence import named as named
from .observation import Observation
from .protocol import Probe
from .supernovae import SupernovaSample

__all__ = [
    "BAOSample",
    "Column",
    "EarlyUniverse",
    "GrowthSample",
    "Observation",
    "Probe",
    "SupernovaSample",
    "read_columns",
]
