"""Parametric models beside the reconstruction: fits, bands and closest matches."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.cosmology import FLRW, FlatLambdaCDM, Flatw0waCDM
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_simpson
from scipy.optimize import minimize

from .. import _checks, lensing
from .._astropy import quick_clone
from .._typing import Array, Seed
from ..confidence.bands import LEVELS, Band
from ..confidence.calls import Call
from ..confidence.ensemble import Draws, require_reconstructed
from ..cosmology import DataDrivenFLRW
from ..covariance import DenseCovariance
from .fits import LambdaCDMFit, fit_lcdm

__all__ = ["LambdaCDMFit", "Match", "band", "closest_lcdm", "closest_w0wa", "fit_lcdm"]


def band(
    model: FLRW,
    errors: Mapping[str, float | u.Quantity],
    quantity: str | Callable[..., Any],
    *args: Any,
    correlation: ArrayLike | None = None,
    n_draws: int = 1000,
    rng: Seed = None,
    levels: Sequence[float] = LEVELS,
    **kwargs: Any,
) -> Band:
    """Like `confidence.band`, for a model with Gaussian errors of its parameters.

    Parameters
    ----------
    model
        An astropy cosmology. A `DataDrivenFLRW` brings its own errors as well.
    errors
        The standard deviation of each uncertain parameter, by name.
    quantity, *args, n_draws, rng, levels, **kwargs
        As in `confidence.band`. The functions of `lensing` can be given by name.
    correlation
        The correlation matrix of those parameters, in their order.

    Examples
    --------
    >>> from astropy.cosmology import FlatLambdaCDM
    >>> from astro_frwfree import parametric
    >>> model = FlatLambdaCDM(H0=73.52, Om0=0.298)
    >>> band = parametric.band(model, {"Om0": 0.022}, "efunc", 1.0, n_draws=200, rng=0)
    >>> print(f"{band.best:.2f} ± {band.std:.2f}")
    1.76 ± 0.04
    """
    if not errors or (unknown := set(errors) - set(model.parameters)):
        cause = f"has no parameter {unknown.pop()!r}" if errors else "needs some errors"
        raise ValueError(
            f"{type(model).__name__} {cause}: it has {list(model.parameters)}"
        )
    if "Ok0" in errors and getattr(model, "Ok0_fitted", False):
        raise ValueError(
            "this fit depended on Ok0: for its error, refit with Ok0='free'"
        )
    n_draws = _checks.count(n_draws, "n_draws", 2)
    mixing = DenseCovariance(
        np.eye(len(errors)) if correlation is None else correlation
    )
    if len(mixing) != len(errors) or not np.allclose(mixing.diagonal(), 1):
        raise ValueError(
            "correlation needs a row for each error, and ones on its diagonal"
        )
    sigmas = {}
    for name, error in errors.items():
        unit = getattr(model.parameters[name], "unit", None)
        sigma = _checks.non_negative(error, f"the error of {name}", unit or u.one)
        sigmas[name] = sigma if unit is None else sigma * unit

    if isinstance(quantity, str) and quantity in lensing.__all__:
        quantity = getattr(lensing, quantity)
    call = Call.of(model, quantity, args, kwargs)
    best = call(model)

    generator, centres, n_stalled = np.random.default_rng(rng), [model] * n_draws, 0
    ours = isinstance(model, DataDrivenFLRW)
    if ours and model.covariance.any():
        own = model.clone(Om0=model.Om0) if "Om0" in errors else model
        sample = Draws(own, n_draws, generator)
        centres = sample.cosmologies("allow")
        sample.report_stalled(n_stalled := sample.n_stalling_in(call, centres))
    models = []
    for centre in centres:
        offsets = zip(sigmas.items(), mixing.noise(generator), strict=True)
        changes = {
            name: centre.parameters[name] + x * sigma for (name, sigma), x in offsets
        }
        try:
            models.append(
                centre.clone(**changes) if ours else quick_clone(centre, changes)
            )
        except ValueError as error:
            raise ValueError(
                f"the errors are too large for a Gaussian: {error}"
            ) from None
    return Band(
        best,
        call.for_band(models, best),
        n_draws=n_draws,
        name=call.name,
        arguments=call.arguments,
        levels=levels,
        n_stalled=n_stalled,
    )


class Match(NamedTuple):
    """A parametric stand-in from `closest_lcdm` or `closest_w0wa`, which have examples."""

    #: The model, with the same H0 and radiation.
    cosmology: FLRW
    #: The largest relative deviation of its distances, up to ``z_max``.
    deviation: float
    #: The same for E(z).
    efunc_deviation: float


def closest_lcdm(cosmo: DataDrivenFLRW) -> Match:
    """The `FlatLambdaCDM` whose distances deviate least, for code that needs one.

    Examples
    --------
    >>> from astro_frwfree import PantheonDESI, parametric
    >>> match = parametric.closest_lcdm(PantheonDESI)
    >>> print(f"Om0 = {match.cosmology.Om0:.3f}, within {match.deviation:.1%}")
    Om0 = 0.303, within 0.2%
    """
    require_reconstructed(cosmo)
    return _closest(cosmo, FlatLambdaCDM, {"Om0": cosmo.Om0})


def closest_w0wa(cosmo: DataDrivenFLRW) -> Match:
    """The `Flatw0waCDM` whose distances deviate least, for code that needs one.

    Examples
    --------
    >>> from astro_frwfree import PantheonDESI, parametric
    >>> print(f"within {parametric.closest_w0wa(PantheonDESI).deviation:.2%}")
    within 0.02%
    """
    start = {"Om0": closest_lcdm(cosmo).cosmology.Om0, "w0": -1.0, "wa": 0.0}
    return _closest(cosmo, Flatw0waCDM, start)


def _closest(cosmo: DataDrivenFLRW, kind: type[FLRW], start: dict[str, float]) -> Match:
    """Minimise the largest relative deviation of the transverse distance."""
    if not cosmo.is_flat:
        raise ValueError(
            f"a flat model cannot stand in for one with Ok0 = {cosmo.Ok0:g}: distances "
            "between two redshifts would be wrong by more than it reports"
        )
    z = np.linspace(0, cosmo.z_max, 401)
    target = np.asarray(cosmo.comoving_distance(z[1:]) / cosmo.hubble_distance)
    shared = {k: cosmo.parameters[k] for k in ("H0", "Tcmb0", "Neff", "m_nu", "Ob0")}

    template = kind(**shared, **start)

    def model(values: Array) -> FLRW:
        return quick_clone(template, dict(zip(start, values, strict=True)))

    def deviations(values: Array) -> Array:
        return np.asarray(
            cumulative_simpson(model(values).inv_efunc(z), x=z) / target - 1
        )

    def slack(x: Array) -> Array:
        percent = 100 * deviations(x[:-1])
        return np.concatenate([x[-1] - percent, x[-1] + percent])

    # The last variable is the bound on all deviations, in per cent.
    limits = {"Om0": (max(cosmo.Ob0, 1e-3), 1.0), "w0": (-3, 1), "wa": (-10, 5)}
    first = np.array([np.clip(value, *limits[name]) for name, value in start.items()])
    result = minimize(
        lambda x: x[-1],
        np.append(first, 100 * np.abs(deviations(first)).max()),
        method="SLSQP",
        bounds=[*(limits[name] for name in start), (0, None)],
        constraints={"type": "ineq", "fun": slack},
        options={"ftol": 1e-9, "maxiter": 200},
    )
    best = min(result.x[:-1], first, key=lambda x: np.abs(deviations(x)).max())
    in_efunc = np.abs(model(best).efunc(z) / cosmo.efunc(z) - 1)
    return Match(
        model(best), float(np.abs(deviations(best)).max()), float(in_efunc.max())
    )
