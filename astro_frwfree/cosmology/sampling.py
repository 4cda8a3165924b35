"""The cosmology at a chosen point within its errors, for samplers and for draws."""

import math
from functools import cached_property
from types import MethodType, ModuleType
from typing import Any

import astropy.units as u
import numpy as np
from astropy.cosmology import FLRW
from numpy.typing import ArrayLike

from .. import _checks
from .._astropy import shared_state, with_unit
from .._typing import Array
from ..errors import MonteCarloWarning, warn
from ..expansion import LinearHistory
from .derived import Derived
from .evaluator import Evaluator
from .unitless import Unitless
from .validators import SPEED_UNIT


class Sampling:
    """The methods of `DataDrivenFLRW` that samplers need."""

    @cached_property
    def n_modes(self: FLRW) -> int:
        """The number of independent errors, which is how many numbers `at` takes."""
        return len(self.mode_rows) if self.mode_rows.any() else 0

    def at(self: FLRW, x: ArrayLike, H0: float | u.Quantity | None = None) -> FLRW:
        """The cosmology at a point within its errors, made quickly enough for a sampler.

        Give each element of `x` a standard-normal prior, and a likelihood is marginalised
        over the reconstruction.

        Parameters
        ----------
        x : array_like
            For each of the `n_modes` independent errors, how many sigma to move along it.
            Zeros give the best fit.
        H0 : float or Quantity, optional
            In km/s/Mpc if it has no unit. It replaces the cosmology's own, which moves
            with `x` if it was measured.

        Returns
        -------
        DataDrivenFLRW
            A cosmology without errors, like those of `confidence.draws`. If its distance
            stops growing inside the data, its ``z_max`` lies just before that redshift.

        Warns
        -----
        MonteCarloWarning
            If `x` is so far out that the universe does not expand at all. It is then
            halved until it does.

        Examples
        --------
        >>> import numpy as np
        >>> from astro_frwfree import DataDriven26
        >>> DataDriven26.at(np.zeros(DataDriven26.n_modes), H0=73).H(0).round()
        <Quantity 73. km / (Mpc s)>
        """
        offsets = np.asarray(x, float)
        size = float(np.abs(offsets).max(initial=0))
        if offsets.shape != (self.n_modes,) or not math.isfinite(size):
            raise ValueError(f"x must be {self.n_modes} finite numbers, not {x!r:.80}")
        if H0 is not None:
            H0 = _checks.positive(H0, "H0", _checks.HUBBLE_UNIT)
        share = 1e6 / max(size, 1e6)
        while (drawn := shifted(self, share * offsets, H0)) is None:
            share /= 2
        if share < 1:
            warn(
                "x is so far out that it gives no expanding universe, and was moved towards "
                "zero until it does",
                MonteCarloWarning,
            )
        return drawn

    def unitless(self: FLRW, xp: ModuleType = np) -> Unitless:
        """Get E and the distances as functions of plain arrays, for numpy, JAX or PyTorch.

        Each function takes redshifts, and optionally the `x` and `H0` that `at` takes.

        Parameters
        ----------
        xp : module, optional
            ``numpy``, ``jax.numpy``, ``torch``, or any library of the array API standard.
            The functions can be compiled, differentiated and mapped in it.

        Returns
        -------
        Unitless
            Its distances are in Mpc.

        Examples
        --------
        >>> import numpy as np
        >>> from astro_frwfree import DataDriven26
        >>> print(DataDriven26.unitless(np).comoving_distance(1.0).round())
        3360.0
        """
        derived = self.derived._replace(modes=self.derived.modes[: self.n_modes])
        modes = self.mode_rows[: self.n_modes]
        return Unitless(self.series, modes, self.evaluator.H0, xp, derived)

    @cached_property
    def derived(self: FLRW) -> Derived:
        """How Om0, Ob0 and the sound horizon follow the modes.

        :meta private:
        """
        return Derived.of(self)

    @cached_property
    def exact_state(self: FLRW) -> tuple[dict[str, Any], dict[str, Any]]:
        """The attributes that all draws share, and the methods that each binds to itself.

        :meta private:
        """
        shared, bound = shared_state(self)
        modes = np.broadcast_to(0 * u.one, self.mode_rows.shape[1], subok=True)
        exact = {"modes": modes, "H0_rd_modes": modes[:1], "Ob0_modes": modes[:1]}
        return shared | exact | {"Om0_fitted": 0, "Om0_origin": "given"}, bound


def _ended(series: LinearHistory) -> LinearHistory | None:
    """Lower a series' z_max to just before it stalls. Returns None if it never grows at all."""
    while (end := float(series.grows_until())) < series.z_max:
        if not end:
            return None
        # A shorter range is searched more finely.
        series = series.like(series.coefficients, series.Ok0, end)
    return series


def shifted(cosmo: FLRW, offsets: Array, H0: float | None, name: str = "") -> Any:
    """The cosmology at these multiples of its modes, or None if that does not expand today.

    It bypasses the constructor, whose checks take ten times as long and would all pass.
    """
    n, own = len(offsets), cosmo.evaluator
    shifts = offsets @ cosmo.mode_rows[:n]
    coefficients = own.series.coefficients + shifts[:-2]
    Ok0, stretch = cosmo.Ok0 + float(shifts[-2]), 1 + float(shifts[-1])
    if not (own.series.today @ coefficients > 0 and (H0 or stretch > 0)):
        return None
    if (series := _ended(own.series.like(coefficients, Ok0))) is None:
        return None
    rate = H0 or own.H0 / stretch
    derived = cosmo.derived
    moved = (offsets @ derived.modes[:n]).tolist()
    Om0, H0_rd = derived.matter(moved), derived.horizon(moved)
    radiation = (cosmo.Ogamma0 + cosmo.Onu0) * (own.H0 / rate) ** 2
    arrays = {
        "H0": with_unit(rate, _checks.HUBBLE_UNIT),
        "coefficients": with_unit(coefficients, u.one),
    }
    if H0_rd:
        arrays["H0_rd"] = with_unit(H0_rd, SPEED_UNIT)
    for array in (coefficients, *arrays.values()):
        array.setflags(write=False)

    drawn = object.__new__(type(cosmo))
    state, (shared, bound) = vars(drawn), cosmo.exact_state
    for attribute, function in bound.items():
        state[attribute] = MethodType(function, drawn)
    state.update(shared, **arrays, Om0=Om0, Ok0=Ok0, z_max=series.z_max)
    state["Ob0"] = derived.baryons(moved, Om0)
    state["Ode0"] = float(1.0 - (Om0 + radiation + Ok0))
    state["evaluator"] = Evaluator(series, rate, Om0, cosmo.extrapolate)
    object.__setattr__(drawn, "meta", {})
    object.__setattr__(drawn, "name", name or f"{cosmo.name or 'cosmology'} (draw)")
    if H0 and not name:
        state["H0_origin"] = "given"
    return drawn
