"""A quantity that a band is asked for, with its arguments."""

import inspect
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy, deepcopy
from dataclasses import dataclass, replace
from functools import partial
from operator import attrgetter
from typing import Any

import astropy.units as u
import numpy as np
from astropy.cosmology import FLRW

from .. import _checks
from .._rows import Rows, check_redshifts, filled
from .._typing import Array
from ..cosmology import DataDrivenFLRW
from ..cosmology.formulas import FORMULAS, Formula
from ..cosmology.redshifts import Redshifts
from ..cosmology.stack import Stack
from ..errors import MonteCarloWarning, warn
from .bands import Blocks

_ELEMENTWISE = {*dir(Stack), *dir(Redshifts)}


@dataclass(frozen=True)
class Call:
    """A quantity and its arguments, ready to be evaluated for any cosmology."""

    name: str
    #: The name again, if the quantity is a method of the cosmology.
    method: str | None
    function: Callable[..., Any]
    args: tuple[Any, ...]
    kwargs: Mapping[str, Any]
    #: The numerical positional arguments, by name.
    arguments: dict[str, Any]

    @classmethod
    def of(cls, cosmo: FLRW, quantity: Any, args: Any, kwargs: Any) -> "Call":
        """From the arguments of `band`."""
        if getattr(quantity, "__self__", None) is cosmo:
            quantity = quantity.__name__
        elif isinstance(getattr(quantity, "__self__", None), FLRW):
            raise ValueError(
                f"that is a method of another cosmology: give {quantity.__name__!r}"
            )
        if callable(quantity):
            name, method = getattr(quantity, "__name__", "the function"), None
        elif str(quantity)[:1] != "_" and hasattr(cosmo, str(quantity)):
            name = quantity
            method = name if callable(getattr(cosmo, name)) else None
            quantity = getattr(type(cosmo), name) if method else attrgetter(name)
        else:
            raise ValueError(
                f"{quantity!r} is neither a function nor a method of {type(cosmo).__name__}"
            )
        try:
            bound = inspect.signature(quantity).bind(cosmo, *args, **kwargs)
        except ValueError:  # a callable without a signature
            return cls(name, method, quantity, args, kwargs, {})
        given = dict(zip(list(bound.arguments)[1:], bound.args[1:], strict=False))
        if method:  # copies, since a long band is evaluated again later
            given = {k: _as_array(v) for k, v in given.items() if v is not None}
            args, kwargs = tuple(given.values()), deepcopy(bound.kwargs)
        numeric = {
            k: filled(v) if _checks.has_mask(v) else v if method else copy(v)
            for k, v in given.items()
            if _is_numeric(v)
        }
        return cls(name, method, quantity, args, kwargs, numeric)

    def __call__(self, cosmo: FLRW, args: Sequence[Any] | None = None) -> Any:
        """Evaluate, for the own arguments unless others are given."""
        value = self.function(cosmo, *(args or self.args), **self.kwargs)
        if isinstance(value, list | tuple):
            has_unit = any(isinstance(item, u.Quantity) for item in value)
            return u.Quantity(value) if has_unit else np.asarray(value)
        return value

    def complete(self, cosmo: FLRW) -> tuple["Call", Any, Rows | None]:
        """The call for the rows that have a value, that value, and the rows if some have none."""
        if self.method and self.args and all(map(_is_numeric, self.args)):
            if not any(
                _checks.has_mask(a) or np.isnan(np.min(np.asarray(a), initial=0))
                for a in self.args
            ):
                return self, self(cosmo), None
            check_redshifts(() if self.name.startswith("z_at") else self.args)
            rows = Rows.of(*self.args)
            call = replace(self, args=tuple(map(rows.take, self.args)))
            return call, call(cosmo), rows
        best = self(cosmo)
        rows = Rows.of(best)
        explained = rows.complete.any() or not all(
            Rows.of(v).complete.all() for v in self.arguments.values()
        )
        if rows.complete.all() or not explained:  # a band of nothing but NaN is refused
            return self, best, None
        call = replace(
            self, method=None, function=lambda c, *_, **__: rows.take(self(c))
        )
        return call, rows.take(best), rows

    @property
    def is_built_in(self) -> bool:
        """Whether it is a method of `DataDrivenFLRW` that acts on each element of arrays."""
        is_ours = self.function is getattr(DataDrivenFLRW, self.name, None)
        return is_ours and self.method in _ELEMENTWISE

    @property
    def formula(self) -> Formula | None:
        """The formula of the quantity, if it is a built-in method that has one."""
        return FORMULAS.get(self.name) if self.is_built_in else None

    def redshift_range(self) -> tuple[float, float]:
        """The lowest and the highest of the arguments, for a method of redshifts."""
        _, lows, highs = zip(*map(_checks.redshifts, self.args), strict=True)
        return min(lows), max(0.0, *highs)

    def flat_arguments(self) -> list[Array]:
        """The arguments of a built-in method as flat arrays of one length, without units."""
        plain = np.broadcast_arrays(*(np.asarray(arg, float) for arg in self.args))
        return [array.ravel() for array in plain]

    def at_extremes(self) -> "Call":
        """The same call of a built-in method, for its least and greatest arguments alone."""
        ends = [np.ravel(arg) for arg in self.args]
        if not (self.is_built_in and ends[0].size):
            return self
        return replace(self, args=tuple(a[[a.argmin(), a.argmax()]] for a in ends))

    def chunks(self, shape: tuple[int, ...], size: int) -> Iterator[list[Any]]:
        """The arguments of an elementwise method, flattened and a few at a time."""
        flat = [np.broadcast_to(arg, shape, subok=True).ravel() for arg in self.args]
        for start in range(0, math.prod(shape), size):
            yield [arg[start : start + size] for arg in flat]

    def for_band(self, models: Sequence[FLRW], best: Any) -> Blocks:
        """The draws for a `Band`, from evaluating each model in turn."""
        if self.method is not None:
            return partial(self._blocks, models, best)
        # A function is evaluated only now: what it refers to may change later.
        (block,) = self._blocks(models, best)
        if block.size and np.all(block == block[:, :1]):
            warn(
                f"{self.name} is the same in every draw, so its band has no width: does it "
                "use the cosmology that it is given, and something uncertain in that?",
                MonteCarloWarning,
            )
        return block

    def _blocks(self, models: Sequence[FLRW], best: Any) -> Iterator[Array]:
        unit = best.unit if isinstance(best, u.Quantity) else None
        elementwise = self.method is not None and self.args
        size = max(4_000_000 // len(models), 1)
        for args in self.chunks(np.shape(best), size) if elementwise else [None]:
            block = np.empty((np.size(best if args is None else args[0]), len(models)))
            for i, model in enumerate(models):
                value = self(model, args)
                block[:, i] = np.ravel(value if unit is None else value.to_value(unit))
            yield block


def _as_array(value: Any) -> Any:
    if _checks.has_mask(value):
        return value.copy()
    if getattr(value, "unit", None) is not None:
        return u.Quantity(value)
    array = np.array(value)
    return filled(array) if array.dtype == object else array


def _is_numeric(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(isinstance(item, int | float) for item in value)
    if isinstance(value, np.ndarray):
        return value.dtype.kind in "fiu" or _checks.has_mask(value)
    return isinstance(value, int | float) and not isinstance(value, bool)
