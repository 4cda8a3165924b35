"""Give a fit its scale, and make it a cosmology."""

from typing import Any

import astropy.units as u
import numpy as np

from .. import _checks
from .._typing import Array
from .._version import __version__
from ..cosmology import DataDrivenFLRW, kept
from ..cosmology.construction import as_arguments
from ..cosmology.formulas import SPEED_OF_LIGHT
from ..cosmology.standard_physics import T_CMB
from ..cosmology.validators import PLACEHOLDER_H0
from ..errors import FitError
from ..expansion.draws import linear_in_distance
from ..expansion.parameter_table import LN_PER_MAG, Row
from ..probes.early_universe import early_universe
from ..probes.protocol import Probe
from .contents import measured_contents
from .fit import Fit
from .layout import MPC
from .modes import fewest_modes
from .solver import named_values


def chosen_scale(
    fit: Fit, Ok0: float, H0: Any, H_z_min: Any, M: Any
) -> tuple[Any, Array, str]:
    """Returns H0, its relative shift for each mode, and where H0 came from."""
    if sum(scale is not None for scale in (H0, H_z_min, M)) > 1:
        raise ValueError("give only one of H0, H_z_min and M: each fixes the scale")
    series, n_modes = fit.series(Ok0=Ok0), len(fit.modes)
    if M is not None:
        distance = series.today @ series.coefficients
        H0 = SPEED_OF_LIGHT / distance * 10 ** (_checks.number(M, "M", u.mag) / 5)
        if not 10 < H0 < 1000:
            raise ValueError(
                f"M = {M} gives H0 = {H0:.3g} km/s/Mpc. M is near -19.3 for apparent "
                "magnitudes, and 0 for distance moduli"
            )
        shifts = fit.modes[:, :-1] @ (series.today @ fit.functions.to_series())
        return H0, -shifts / distance, "given"
    if H_z_min is not None:
        inv_e = series.inv_efunc(fit.z_min)
        nudged = fit.series(1e-4 * np.eye(n_modes), Ok0).inv_efunc(fit.z_min)
        H0 = _checks.positive(H_z_min, "H_z_min", _checks.HUBBLE_UNIT) * inv_e
        return H0, (1 - inv_e / nudged) / 1e-4, "given"
    if H0 is not None:
        return H0, np.zeros(n_modes), "given"
    if fit.H0 is None:
        return PLACEHOLDER_H0, np.zeros(n_modes), "placeholder"
    return fit.H0, fit.shifts["H0"], "measured"


def cosmology_of(
    fit: Fit,
    Ok0: float,
    scale: tuple[Any, Array, str],
    rows: dict[str, Row],
    parameters: dict[str, Any],
) -> DataDrivenFLRW:
    """Make the cosmology of a fit, with its errors, the kept `rows`, and its provenance."""
    series, (H0, by_H0, origin) = fit.series(), scale
    if (end := fit.series(Ok0=0.0).grows_until()) < fit.z_max:
        advice = f"Try fewer than {fit.n_basis} functions (n_basis), cut"
        raise FitError(
            f"the fitted distance stops growing at z = {end:.3g}, inside the data, which "
            f"reach z = {fit.z_max:g}. {'Check or cut' if series.line_of_sight else advice} "
            "the sparse high redshifts, or add BAO"
        )
    factor = 1 / (series.today @ series.coefficients)
    series = series.like(factor * series.coefficients, fit.Ok0)
    shifts = fit.shifts | {"H0": by_H0} | {k: row.shifts for k, row in rows.items()}
    shifts["coefficients"] = factor * shifts["coefficients"]
    meta = {**_provenance(fit), **(parameters.pop("meta", None) or {})}
    found = dict(series.form)
    if "r_d" in fit.scales:
        found["H0_rd"], shifts["H0_rd"] = fit.H0_rd, -fit.scales["r_d"][1]
    if series.line_of_sight:
        found["Tcmb0"] = T_CMB * (series.form["z_eq"] < np.inf)
        if (early := early_universe(fit.probes)) and fit.matter:
            (Om0, by_Om0), (mpc, by_mpc) = fit.matter, fit.scales[MPC]
            density = Om0 * (SPEED_OF_LIGHT / mpc / 100) ** 2, by_Om0 - 2 * by_mpc
            contents, shifts["Ob0"] = measured_contents(early, fit.scales, density)
            found |= contents
        shifts, axes = fewest_modes(series, shifts, rows)
        shifts = linear_in_distance(series, shifts)
        if fit.refit_covariance is not None and "modes" not in parameters:
            found["refit_covariance"] = axes @ fit.refit_covariance @ axes.T
    rows = {name: row._replace(shifts=shifts[name]) for name, row in rows.items()}
    # A density that the caller gives is exact.
    if parameters.get("Om0") is not None:
        found.pop("Om0_origin", None)
    if "Ob0" in parameters:
        shifts.pop("Ob0", None)
    cosmo = DataDrivenFLRW(
        H0,
        coefficients=series.coefficients,
        z_max=fit.z_max,
        Ok0=fit.Ok0 if series.line_of_sight else Ok0,
        Ok0_fitted=any(probe.sees_curvature for probe in fit.probes.values()),
        H0_origin=origin,
        kept_parameters=kept.to_text(rows),
        meta=meta,
        **found | as_arguments(shifts) | parameters,
    )
    if series.line_of_sight:
        cosmo.meta["points"] = _points(fit, cosmo.clone(extrapolate="allow"))
    return cosmo if Ok0 == cosmo.Ok0 else cosmo.clone(Ok0=Ok0, name=cosmo.name)


def _points(fit: Fit, cosmo: DataDrivenFLRW) -> dict[str, Any]:
    """The data's relative residuals, so that a report can draw them without the data."""
    found = {}
    # Where the data fix no scale, M and r_d are those that go with the cosmology's own H0.
    hubble_distance, _ = fit.scales.get(MPC, (cosmo.hubble_distance.value, None))
    cosmo = cosmo.clone(H0=SPEED_OF_LIGHT / hubble_distance)
    in_mpc = {ruler: own / hubble_distance for ruler, (own, _) in fit.scales.items()}
    named = {k: float(np.asarray(value)) for k, (value, _) in fit.parameters.items()}
    named["r_d"] = 1 / in_mpc.get("r_d", np.nan)
    for name, probe in fit.probes.items():
        if type(probe).points is Probe.points or probe.only_ruler:
            continue
        own = (r for r in (name, *in_mpc) if r in in_mpc and r not in (MPC, "r_d"))
        named["M"] = np.log(in_mpc.get(next(own, ""), np.nan)) / LN_PER_MAG
        points = probe.points(probe.values - probe.predicted(cosmo, named))
        if points := {k: _thinned(*v) for k, v in points.items() if len(v[0])}:
            found[name] = {
                k: [[float(f"{x:.4g}") for x in c] for c in v]
                for k, v in points.items()
            }
    return found


def _thinned(z: Array, residuals: Array, errors: Array) -> tuple[Array, Array, Array]:
    """Reduce more than 200 points to their weighted means in 30 bins. Fewer stay as they are."""
    if len(z) <= 200:
        return z, residuals, errors
    bins, weights = np.argsort(np.argsort(z)) * 30 // len(z), errors**-2
    totals = np.bincount(bins, weights)
    z, residuals = (np.bincount(bins, weights * x) / totals for x in (z, residuals))
    return z, residuals, totals**-0.5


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
            "nuisance",
        )
        meta[f"observed {name}" if taken else name] = entry
    if fit.parameters:
        values = named_values({}, fit.parameters).items()
        meta["nuisance"] = {
            k: [float(np.asarray(x)) for x in pair] for k, pair in values
        }
    if fit.H0_rd is not None and fit.H0_rd_err is not None:
        meta.setdefault("bao", {})["H0_rd_km_s"] = float(fit.H0_rd.value)
        meta["bao"]["H0_rd_err_km_s"] = float(fit.H0_rd_err.value)
    return meta
