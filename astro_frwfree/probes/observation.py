"""Any measurement of anything that a cosmology predicts."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any, Self

import astropy.units as u
import numpy as np
from astropy.cosmology import FLRW
from numpy.typing import ArrayLike

from .. import _checks, lensing
from .._typing import Array, Path
from ..confidence.calls import Call
from ..confidence.ensemble import Ensemble
from ..cosmology import DataDrivenFLRW
from ..cosmology.universe import Universe
from ..covariance import (
    Covariance,
    DiagonalCovariance,
    as_covariance,
    frozen_array,
    require,
)
from ..errors import DataError
from ..tables.files import blaming
from . import observation_tables
from .protocol import LN_PER_MAG, Probe, Trial
from .reader import read_table

_RULERS = {"r_d": u.Mpc, "M": u.mag}
# For each method whose values can be drawn on a fit's curves, that curve.
_DRAWN_AS = {"H": "H", "efunc": "H"} | dict.fromkeys(
    (
        "comoving_transverse_distance",
        "luminosity_distance",
        "angular_diameter_distance",
    ),
    "D_M",
)


@cache
def _example(H0: float = 70.0, Om0: float = 0.3, other: bool = False) -> DataDrivenFLRW:
    """A universe much like ours, or an `other` one, on which to try an observation."""
    coefficients = [1, 0.2, -0.13, 0.06] if other else [1, 0.22, -0.15, 0.05]
    form: Any = {
        "z_max": 1e4,
        "z_eq": 3400,
        "Ok0": 0.02 * other,
        "extrapolate": "allow",
    }
    return DataDrivenFLRW(H0, Om0, coefficients=coefficients, **form)


class Observation(Probe):
    """A measurement, with Gaussian errors, of anything that a cosmology predicts.

    Parameters
    ----------
    quantity : str or callable
        ``"r_d"``, ``"M"`` or ``"H0"``; the name of a method of a cosmology, or of a
        function in `lensing`; or a function that takes a cosmology first.
    *args, **kwargs
        Passed on to `quantity`.
    value : float, array_like or Quantity
        What was measured. Bare numbers have the unit that `quantity` returns: Mpc for
        ``r_d``, and km/s/Mpc for ``H0``.
    err : float, array_like or Quantity, optional
        Independent errors, one for each value or one for all.
    covariance : array_like or Quantity, optional
        Or else their covariance.
    z_max : float, optional
        The highest redshift that a function looks at. It tells how far the data reach,
        and so where a cosmology begins to warn. A method's is that of its arguments.
    name : str, optional
        What results and messages call it.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_frwfree import Observation
    >>> Observation("H0", value=73.0, err=1.0)
    <Observation of H0: 73 ± 1 km / (Mpc s)>
    >>> Observation("age", 0, value=13.5 * u.Gyr, err=270 * u.Myr, name="clusters")
    <Observation of clusters: 13.5 ± 0.27 Gyr>
    """

    holder = "value"

    def __init__(
        self,
        quantity: str | Callable[..., Any],
        *args: Any,
        value: ArrayLike,
        err: ArrayLike | None = None,
        covariance: Covariance | ArrayLike | None = None,
        z_max: float | None = None,
        name: str | None = None,
        **kwargs: Any,
    ) -> None:
        own = (
            quantity if isinstance(quantity, str) else getattr(quantity, "__name__", "")
        )
        self.label = str(name or (own if own.isidentifier() else "function"))
        self.provenance = {"observed": own or "function"}
        self._call: Call | None = None
        with self._blamed():
            if isinstance(quantity, str) and quantity in _RULERS:
                if args or kwargs:
                    raise DataError("it takes no arguments: give value= and err=")
                self.ruler, expected = quantity, 0 * _RULERS[quantity]
                self.absolute = self.only_ruler = True
                self.sees_curvature = False
            else:
                expected = self._try(quantity, args, kwargs)
            self.unit = expected.unit
            self.value = self._numbers(value, "value", expected.size)
            self.covariance = self._covariance(err, covariance)
            self.z = self._redshifts(expected.shape, z_max)
            if self.ruler == "r_d" or own in ("H", "H0"):
                require(self.value > 0, self.value, "value", "positive")

    def __repr__(self) -> str:
        error = self.covariance.diagonal()[0] ** 0.5
        one = f"{self.value[0]:g} ± {error:g} {self.unit}".strip()
        return f"<Observation of {self.label}: {one if len(self) == 1 else f'{len(self)} values'}>"

    @classmethod
    def read(
        cls,
        path: Path,
        covariance: Path | None = None,
        *,
        columns: Mapping[str, str | int] | None = None,
    ) -> Self:
        r"""Read a table of H(z) or of distances.

        Parameters
        ----------
        path : path-like
            It has ``z``, one of ``H``, ``D_L``, ``D_A``, ``D_M`` and ``D_C``, and that one's
            error. Without units they are in km/s/Mpc or Mpc.
        covariance : path-like, optional
            Their total covariance, in place of the errors.
        columns : dict, optional
            The name, or the number from 0, of the column for any of these or for ``"err"``.

        Returns
        -------
        Observation
            Its ``provenance`` names the columns that were used.

        Examples
        --------
        >>> from pathlib import Path
        >>> from astro_frwfree import Observation
        >>> _ = Path("rates.csv").write_text("z,H,H_err\n0.4,83,14\n0.9,117,23")
        >>> Observation.read("rates.csv").provenance["columns"]
        'H=H, z=z, err=H_err'
        """
        table = read_table(path, (columns or {}).values())
        method, z, options, about = observation_tables.assemble(
            table, covariance, columns or {}
        )
        with blaming(str(path)):
            observation = cls(method, z, **options)
        observation.provenance.update(about)
        return observation

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
        except (ValueError, TypeError) as error:
            raise DataError(f"the observation {self.label!r}: {error}") from error

    def _try(self, quantity: Any, args: Any, kwargs: Any) -> u.Quantity:
        """Find from a few universes what the values depend on, and give them in one."""
        if quantity == "H0" and not args:
            quantity, args, self.sees_curvature = "H", (0.0,), False
        elif quantity in lensing.__all__ and not hasattr(DataDrivenFLRW, quantity):
            quantity = getattr(lensing, quantity)
        self._call = call = Call.of(_example(), quantity, args, kwargs)
        with np.errstate(all="ignore"):
            examples = (
                _example(),
                _example(H0=60.0),
                _example(other=True),
                _example(Om0=0.25),
            )
            expected, *others = (u.Quantity(call(cosmo)) for cosmo in examples)
        if not (expected.size and np.isfinite(expected).all()):
            raise DataError("what a cosmology predicts for it is empty or not finite")
        scale, shape, matter = (not u.allclose(x, expected, rtol=1e-6) for x in others)
        if matter:
            raise DataError(
                "it depends on Om0, which is not fitted: give it one, as Om0=0.3"
            )
        if not (scale or shape):
            raise DataError("it does not depend on the cosmology")
        self.ruler = "Mpc" if scale else None
        return expected

    def _numbers(self, given: Any, what: str, n: int, power: int = 1) -> Array:
        if isinstance(given, list | tuple) and any(hasattr(x, "unit") for x in given):
            given = u.Quantity(given)
        values = frozen_array(given, what, np.ndim(given), self.unit**power)
        if what == "err" and not values.ndim:
            return np.broadcast_to(values, n)
        if values.size != n and (power == 1 or values.shape != (n, n)):
            raise DataError(
                f"{what} has shape {values.shape}, for {n} predicted values"
            )
        return values if power == 2 and values.size > 1 else values.ravel()

    def _covariance(self, err: Any, covariance: Any) -> Covariance:
        n = len(self.value)
        if (err is None) == (covariance is None):
            raise DataError("give either err or covariance")
        if err is not None:
            errors = self._numbers(err, "err", n)
            require(errors > 0, errors, "err", "positive")
            return DiagonalCovariance(errors**2)
        if not isinstance(covariance, Covariance):
            return as_covariance(self._numbers(covariance, "covariance", n, power=2))
        if len(covariance) != n:
            raise DataError(f"covariance has {len(covariance)} rows, for {n} values")
        return covariance

    def _redshifts(self, shape: tuple[int, ...], z_max: float | None) -> Array:
        """How far back each value reaches."""
        z: Array = np.zeros(shape)
        call = self._call
        if call is not None and call.name.startswith("z_at_"):
            z = self.value.reshape(shape)
        elif call is not None and (call.method or call.name in lensing.__all__):
            for argument in call.args[:2]:
                z = np.maximum(z, _checks.redshifts(argument)[0])
        if z_max is not None:
            z = np.full(shape, _checks.positive(z_max, "z_max"))
        return frozen_array(z.ravel(), "z", 1)

    def _plain(self, value: Any) -> Array:
        return np.ravel(u.Quantity(value).to_value(self.unit))

    def predict(self, cosmo: FLRW, M: float, r_d: float) -> Array:
        if (call := self._call) is None:
            return np.array([r_d if self.ruler == "r_d" else M])
        if isinstance(cosmo, DataDrivenFLRW | Universe):
            return self._plain(call(cosmo))
        if call.method and len(call.args) == 1 and hasattr(cosmo, call.name):
            return self._plain(getattr(cosmo, call.name)(*call.args))
        return self._plain(call(Universe.like(cosmo)))  # which has all of our methods

    def linearise(self, trial: Trial) -> tuple[Array, Array]:
        if (call := self._call) is None:
            ln, derivatives = trial.ruler()
            if self.ruler == "M":
                return np.array([ln / LN_PER_MAG]), derivatives[np.newaxis] / LN_PER_MAG
            return np.exp([-ln]), -np.exp(-ln) * derivatives[np.newaxis]

        def predict(many: Ensemble) -> Array:
            if (formula := call.formula) is None:
                return np.transpose(
                    [self._plain(call(c)) for c in many.cosmologies("allow")]
                )
            shape = np.broadcast_shapes(*map(np.shape, call.args))
            values = np.vstack(list(many.blocks(call, shape)))
            return 1 / values if formula.diverges else values

        return trial.differentiate(predict)

    def points(self, residuals: Array) -> dict[str, tuple[Array, Array, Array]]:
        call = self._call
        if call is None or call.method not in _DRAWN_AS or len(call.args) > 1:
            return {}
        fitted, errors = self.value - residuals, np.sqrt(self.covariance.diagonal())
        return {_DRAWN_AS[call.name]: (self.z, residuals / fitted, errors / fitted)}

    def doubts(self) -> Iterator[str]:
        if self.ruler == "r_d" and not 50 < self.value[0] < 300:
            yield f"r_d is near 147 Mpc, not {self.value[0]:g}"
