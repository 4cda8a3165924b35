"""The variable of the series, which runs from 0 today to 1 at the big bang."""

import math

import numpy as np

from .._typing import Values


def series_variable(z: Values) -> Values:
    """``t = 1 - sqrt(a)``, in a form that keeps its digits at small redshift."""
    return variable_of(z, z + 1.0)


def variable_of(z: Values, zp1: Values) -> Values:
    """The same, for a caller that has ``1 + z`` already."""
    if isinstance(zp1, float):
        return z / (zp1 + math.sqrt(zp1))
    t = np.sqrt(zp1)
    t += zp1
    return np.divide(z, t, out=t)
