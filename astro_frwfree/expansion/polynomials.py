"""Polynomials of one float, of an array, or of many draws, and their quadrature."""

from functools import cache

import numpy as np
from scipy.special import roots_sh_legendre

from .._typing import Array, Values


def horner(coefficients: Values, t: Values) -> Values:
    """Horner's rule in place for a list; one matrix product for an array of draws."""
    if not isinstance(coefficients, list):
        return t ** np.arange(len(coefficients)) @ coefficients
    if coefficients[-1] == 1 and len(coefficients) > 2:  # one pass fewer
        total, rest = t + coefficients[-2], coefficients[-3:0:-1]
        total *= t
    else:
        total, rest = t * coefficients[-1], coefficients[-2:0:-1]
    for coefficient in rest:
        total += coefficient
        total *= t
    if coefficients[0]:
        total += coefficients[0]
    return total


def prepared(coefficients: Array) -> Values:
    """Coefficients in the form in which `horner` is fastest."""
    if coefficients.ndim > 1:
        return coefficients
    return coefficients.tolist() + [0.0] * (len(coefficients) == 1)


def derivative(coefficients: Array) -> Array:
    """The coefficients of the derivative."""
    if len(coefficients) == 1:
        return np.zeros_like(coefficients)
    return np.asarray((coefficients[1:].T * np.arange(1, len(coefficients))).T)


@cache
def gauss_legendre(n: int) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1]."""
    nodes, weights = roots_sh_legendre(n)
    return nodes, weights
