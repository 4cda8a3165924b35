"""Monte-Carlo draws of a cosmology, all at once or one by one."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Self

import astropy.units as u
import numpy as np

from .. import _checks
from .._typing import Array, Seed, Values
from ..cosmology import DataDrivenFLRW
from ..cosmology.evaluator import Evaluator
from ..cosmology.formulas import FORMULAS
from ..cosmology.sampling import shifted
from ..errors import ExtrapolationError, MonteCarloWarning, warn
from .calls import Call

_AT_ONCE = 5000  # draws that are followed along a grid of redshifts


def require_reconstructed(cosmo: object) -> None:
    """Refuse anything but a `DataDrivenFLRW`."""
    if not isinstance(cosmo, DataDrivenFLRW):
        raise ValueError(
            f"this needs a DataDrivenFLRW, which carries its errors, not a {type(cosmo).__name__}: "
            "for a fit call to_cosmology, and for a parametric model use parametric.band"
        )


class Ensemble:
    """A cosmology at many `offsets`: rows of multiples of its modes."""

    def __init__(
        self, cosmo: DataDrivenFLRW, offsets: Array, H0: Values = None
    ) -> None:
        self.cosmo, self.n_draws, self._offsets = cosmo, len(offsets), offsets
        shifts = offsets @ cosmo.mode_rows
        self.series = cosmo.series.shifted(shifts[:, :-1])
        self.H0: Array = (cosmo.H0.value if H0 is None else H0) / (1 + shifts[:, -1])
        if self.H0.min() <= 0:
            raise ValueError("the error of H0 is so large that some draws are negative")

    @classmethod
    def drawn(
        cls,
        cosmo: DataDrivenFLRW,
        n_draws: int,
        rng: Seed,
        H0_err: float | u.Quantity = 0.0,
    ) -> Self:
        """Gaussian draws. Refits of redrawn data scatter alike, so no data are needed."""
        require_reconstructed(cosmo)
        n_draws = _checks.count(n_draws, "n_draws", 2)
        H0_err = _checks.non_negative(H0_err, "H0_err", _checks.HUBBLE_UNIT)
        if not (cosmo.mode_rows.any() or H0_err):
            raise ValueError("this cosmology carries no errors to draw from")
        generator = np.random.default_rng(rng)
        offsets = generator.standard_normal((n_draws, len(cosmo.mode_rows)))
        H0 = generator.normal(cosmo.H0.value, H0_err, n_draws) if H0_err else None
        return cls(cosmo, offsets, H0)

    @cached_property
    def Om0(self) -> Array:
        """The matter density of each draw, which varies if it was matched to the series."""
        derived = self.cosmo.derived
        return np.asarray(derived.matter((self._offsets @ derived.modes).T, np.maximum))

    def report_held(self) -> None:
        """Warn if the default Om0 is so uncertain that its draws reach a bound."""
        held = self.Om0[self.cosmo.derived.is_held(self.Om0)]
        if self.cosmo.Om0_fitted and (share := len(held) / self.n_draws) > 0.005:
            warn(
                f"in {share:.0%} of the draws the default Om0 is held at its bound, "
                f"{held[0]:g}: these data hardly measure it, so give your own",
                MonteCarloWarning,
            )

    def blocks(self, call: Call, shape: tuple[int, ...]) -> Iterator[Array]:
        """A method that has a formula, for all draws at once and a few values at a time."""
        formula = FORMULAS[call.name]
        Om0 = self.Om0 if formula.of == "growth" else None
        function, scale = Evaluator(self.series, self.H0, Om0, "allow").prepared(
            formula, len(call.args), *call.redshift_range(), **call.kwargs
        )
        # Small blocks stay in the cache.
        for args in call.chunks(shape, max(50_000 // self.n_draws, 1)):
            with np.errstate(divide="ignore"):
                block = scale * function(
                    *(np.asarray(z, float)[:, np.newaxis] for z in args)
                )
                yield 1 / block if formula.diverges else block

    def n_stalled(self, z: float) -> int:
        """How many draws stop growing before this redshift."""
        series, count = self.series, 0
        for part in (slice(i, i + _AT_ONCE) for i in range(0, self.n_draws, _AT_ONCE)):
            Ok0 = series.Ok0[part] if np.ndim(series.Ok0) else series.Ok0
            ends = series.like(series.coefficients[:, part], Ok0).grows_until(z)
            count += int(np.sum(ends < min(z, series.reach)))
        return count

    def n_stalling_in(
        self, call: Callable[[DataDrivenFLRW], object], models: list[DataDrivenFLRW]
    ) -> int:
        """How many of the `cosmologies` a call takes past the point where they stall."""
        count = 0
        for model in (m for m in models if m.series.reach < self.series.reach):
            stalled = {"z_max": model.series.reach, "coefficients": model.coefficients}
            try:
                call(model.clone(extrapolate="raise", **stalled))
            except ExtrapolationError:
                count += 1
        return count

    def report_stalled(self, n_stalled: int) -> None:
        """Warn of draws that stall, if there are any."""
        if n_stalled:
            warn(
                f"in {n_stalled} of {self.n_draws} draws the distance stops growing inside the "
                "range asked for: the data hardly bound the expansion there. These draws are kept",
                MonteCarloWarning,
            )

    def cosmologies(self, extrapolate: str) -> list[DataDrivenFLRW]:
        """Each draw as a cosmology. One that stalls has its ``z_max`` just before."""
        cosmo, result = self.cosmo, []
        if extrapolate != cosmo.extrapolate:
            cosmo = cosmo.clone(extrapolate=extrapolate, name=cosmo.name)
        for i, (offsets, H0) in enumerate(
            zip(self._offsets, self.H0.tolist(), strict=True)
        ):
            result.append(
                shifted(cosmo, offsets, H0, f"{cosmo.name or 'cosmology'} (draw {i})")
            )
            if result[-1] is None:
                raise ValueError(
                    "the fit is so loose that some draws do not expand at all: "
                    "use fewer basis functions"
                )
        return result
