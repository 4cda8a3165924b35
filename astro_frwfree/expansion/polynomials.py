"""Evaluate polynomials quickly, for one float, an array or many draws."""

import operator
from functools import cache, lru_cache
from typing import Any

import numpy as np
from scipy.special import roots_sh_legendre

from .._typing import Array, Values


def horner(coefficients: Values, t: Values) -> Values:
    """Evaluate a polynomial: by Horner's rule for a list, or as a matrix product for draws."""
    if not isinstance(coefficients, list):
        # numpy's power of a negative number would take longer than the matrix product.
        powers = t * np.ones(len(coefficients))
        powers[..., 0] = 1.0
        return np.multiply.accumulate(powers, axis=-1, out=powers) @ coefficients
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


def long_horner(coefficients: Values, t: Values) -> Values:
    """Evaluate a polynomial of many terms. It is faster than `horner`, and rounds the same."""
    if type(t) is not np.ndarray or type(coefficients) is not list or not t.ndim:
        return horner(coefficients, t)
    if t.ndim == 1 and len(t) < 6:
        return np.array([horner(coefficients, value) for value in t.tolist()])
    first, *rest, last = _as_arrays(*coefficients)
    total = aligned(operator.mul, t, last)
    for coefficient in reversed(rest):
        total += coefficient
        total *= t
    total += first
    return total


def by_powers(coefficients: Array, t: Array) -> Array:
    """Evaluate a polynomial at a few values in few calls of numpy. Its rounding differs."""
    powers = np.empty((len(coefficients), len(t)))
    powers[0], powers[1:] = 1.0, t
    return np.asarray(coefficients.dot(np.multiply.accumulate(powers)))


@lru_cache(maxsize=64)
def _as_arrays(*numbers: float) -> list[Array]:
    """Turn floats into 0-d arrays, with which numpy starts an operation twice as fast."""
    return [np.array(number) for number in numbers]


def aligned(operation: Any, values: Values, number: Values) -> Values:
    """Add or multiply. A long result begins on a cache line, which speeds later passes by 1/3."""
    if type(values) is not np.ndarray or values.size < 4000:
        return operation(values, number)
    room = np.empty(values.size + 7)
    out = room[-room.ctypes.data % 64 // 8 :][: values.size].reshape(values.shape)
    return (np.add if operation is operator.add else np.multiply)(
        values, number, out=out
    )


def prepared(coefficients: Array) -> Values:
    """Convert coefficients to the form in which `horner` is fastest."""
    if coefficients.ndim > 1:
        return coefficients
    return coefficients.tolist() + ([0.0] if len(coefficients) == 1 else [])


def derivative(coefficients: Array) -> Array:
    """The coefficients of a polynomial's derivative."""
    if len(coefficients) == 1:
        return np.zeros_like(coefficients)
    return np.asarray((coefficients[1:].T * np.arange(1, len(coefficients))).T)


@cache
def gauss_legendre(n: int) -> tuple[Array, Array]:
    """The nodes and weights of n-point Gauss-Legendre quadrature on [0, 1]."""
    nodes, weights = roots_sh_legendre(n)
    return nodes, weights
