"""Give a fit its scale, and make it a cosmology."""

from typing import Any

import astropy.units as u
import numpy as np

from .. import _checks
from .._typing import Array
from .._version import __version__
from ..cosmology import DataDrivenFLRW
from ..cosmology.formulas import SPEED_OF_LIGHT
from ..cosmology.validators import PLACEHOLDER_H0
from ..errors import FitError
from ..expansion.draws import linear_in_distance
from ..probes.protocol import LN_PER_MAG
from .fit import Fit
from .modes import horizon_along, principal_axes
from .trial import MPC


def chosen_scale(
    fit: Fit, Ok0: float, H0: Any, H_z_min: Any, M: Any
) -> tuple[Any, Array, str]:
    """H0, how each mode shifts c/H0 relative to its value, and where H0 came from."""
    if sum(scale is not None for scale in (H0, H_z_min, M)) > 1:
        raise ValueError("give only one of H0, H_z_min and M: each fixes the scale")
    series, (coefficients, modes) = fit.series(Ok0=Ok0), fit.series_terms
    if M is not None:
        distance = series.today @ coefficients
        H0 = SPEED_OF_LIGHT / distance * 10 ** (_checks.number(M, "M", u.mag) / 5)
        if not 10 < H0 < 1000:
            raise ValueError(
                f"M = {M} gives H0 = {H0:.3g} km/s/Mpc. M is near -19.3 for apparent "
                "magnitudes, and 0 for distance moduli"
            )
        shifts = fit.modes[:, :-1] @ (series.today @ fit.functions.to_series())
        return H0, shifts / distance, "given"
    if H_z_min is not None:
        inv_e = series.inv_efunc(fit.z_min)
        nudged = fit.series(1e-4 * np.eye(len(modes)), Ok0).inv_efunc(fit.z_min)
        H0 = _checks.positive(H_z_min, "H_z_min", _checks.HUBBLE_UNIT) * inv_e
        return H0, (inv_e / nudged - 1) / 1e-4, "given"
    if H0 is None and MPC in fit.scales:
        return fit.H0, fit.scales[MPC][1], "measured"
    exact = np.zeros(len(modes))
    return (
        (PLACEHOLDER_H0, exact, "placeholder") if H0 is None else (H0, exact, "given")
    )


def cosmology_of(
    fit: Fit,
    Ok0: float,
    scale: tuple[Any, Array, str],
    parameters: dict[str, Any],
) -> DataDrivenFLRW:
    """With the fit's errors and provenance."""
    series, (H0, shifts, origin) = fit.series(), scale
    if (end := fit.series(Ok0=0.0).grows_until()) < fit.z_max:
        advice = f"Try fewer than {fit.n_basis} functions (n_basis), cut"
        raise FitError(
            f"the fitted distance stops growing at z = {end:.3g}, inside the data, which "
            f"reach z = {fit.z_max:g}. {'Check or cut' if series.line_of_sight else advice} "
            "the sparse high redshifts, or add BAO"
        )
    coefficients, modes = fit.series_terms
    factor = 1 / (series.today @ coefficients)
    modes = np.column_stack([factor * modes[:, :-1], modes[:, -1], shifts])
    meta = {**_provenance(fit), **(parameters.pop("meta", None) or {})}
    horizon = -fit.scales["r_d"][1] if "r_d" in fit.scales else np.zeros(len(modes))
    if series.line_of_sight:
        series = series.like(factor * coefficients, fit.Ok0)
        axes = principal_axes(series, modes)
        if "r_d" in fit.scales:
            horizon = horizon_along(axes, series, modes, horizon)
        modes = linear_in_distance(series, axes @ modes)
        parameters = {"Tcmb0": 2.7255 * (series.form["z_eq"] < np.inf)} | parameters
    if "r_d" in fit.scales and "modes" not in parameters:
        parameters = {"H0_rd": fit.H0_rd, "H0_rd_modes": horizon} | parameters
    cosmo = DataDrivenFLRW(
        H0,
        coefficients=factor * coefficients,
        z_max=fit.z_max,
        modes=modes,
        Ok0=fit.Ok0 if series.line_of_sight else Ok0,
        Ok0_fitted=any(probe.sees_curvature for probe in fit.probes.values()),
        H0_origin=origin,
        meta=meta,
        **series.form | parameters,
    )
    if series.line_of_sight:
        cosmo.meta["points"] = _points(fit, cosmo.clone(extrapolate="allow"))
    return cosmo if Ok0 == cosmo.Ok0 else cosmo.clone(Ok0=Ok0, name=cosmo.name)


def _points(fit: Fit, cosmo: DataDrivenFLRW) -> dict[str, Any]:
    """The data's relative residuals, so that a report can draw them without the data."""
    found = {}
    for name, probe in fit.probes.items():
        ruler = name if probe.ruler == "M" else probe.ruler
        if probe.only_ruler:
            continue
        # In the cosmology whose Mpc is the probe's ruler, M is 0 and r_d is 1.
        own = MPC if probe.absolute else ruler
        model = cosmo.clone(H0=SPEED_OF_LIGHT / fit.scales[own][0]) if own else cosmo
        M = (
            np.log(fit.scales[name][0] / fit.scales[MPC][0]) / LN_PER_MAG
            if probe.absolute
            else 0.0
        )
        points = probe.points(probe.values - probe.predict(model, M, 1.0))
        if 0 < sum(len(z) for z, _, _ in points.values()) <= 200:
            found[name] = {
                k: [[float(f"{x:.4g}") for x in c] for c in v]
                for k, v in points.items()
            }
    return found


def _provenance(fit: Fit) -> dict[str, Any]:
    """How the cosmology was made, in types that every format can save."""
    meta: dict[str, Any] = {"software": f"astro_frwfree {__version__}"}
    for name in ("method", "basis", "n_basis", "z_min", "chi2", "dof"):
        meta[name] = getattr(fit, name)
    for name, probe in fit.probes.items():
        entry = {**probe.provenance, "n": len(probe), "chi2": fit.chi2_by_probe[name]}
        # astropy's table format refuses an entry that is named like a parameter.
        taken = name in meta or name in (
            *DataDrivenFLRW.parameters,
            "name",
            "cosmology",
            "meta",
            "points",
        )
        meta[f"observed {name}" if taken else name] = entry
    if fit.H0_rd is not None and fit.H0_rd_err is not None:
        meta.setdefault("bao", {})["H0_rd_km_s"] = float(fit.H0_rd.value)
        meta["bao"]["H0_rd_err_km_s"] = float(fit.H0_rd_err.value)
    return meta
