"""The result of a fit, and the cosmology that it makes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import astropy.units as u
import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._typing import Array
from .._version import __version__
from ..basis import Basis
from ..cosmology import DataDrivenFLRW
from ..cosmology.formulas import SPEED_OF_LIGHT
from ..errors import FitError
from ..expansion import Series
from ..probes import BAOSample, Probe, SupernovaSample, named

__all__ = ["Reconstruction"]

DEFAULT_H0 = 67.74  # Planck 2015, as in the paper


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Reconstruction:
    """A fitted distance-redshift relation without a scale, from `reconstruct`.

    Examples
    --------
    >>> from astro_frwfree import reconstruct, simulation
    >>> fit = reconstruct(simulation.pantheon_like(rng=0))
    >>> fit.coefficients.shape, fit.dof
    ((5,), 1044)
    """

    #: The data that were fitted, under their names in `chi2_by_probe`.
    probes: Mapping[str, Probe] = field(default_factory=dict)
    #: The supernovae among them, if any.
    sample: SupernovaSample | None = None
    #: The BAO measurements among them, if any, as one sample.
    bao: BAOSample | None = None
    #: The estimator.
    method: str
    #: The orthonormal functions.
    functions: Basis
    #: Their weights, whose sum is ``10**(mag / 5 + 1) / 1e6``; for BAO alone, D_L / r_d.
    coefficients: Array
    #: Independent one-sigma shifts, one a row, of the coefficients and then ``Ok0``.
    modes: Array
    #: The chi-square of ``"supernovae"`` and of ``"bao"``, or of ``"bao 1"`` and so on.
    chi2_by_probe: dict[str, float]
    #: The number of fitted parameters.
    n_free: int
    #: The curvature, given or fitted.
    Ok0: float = 0.0
    #: H0 times the sound horizon, from a fit with BAO.
    H0_rd: u.Quantity | None = None
    #: Its standard deviation.
    H0_rd_err: u.Quantity | None = None

    def __post_init__(self) -> None:
        probes = self.probes or named([p for p in (self.sample, self.bao) if p])
        samples = [p for p in probes.values() if isinstance(p, SupernovaSample)]
        surveys = [p for p in probes.values() if isinstance(p, BAOSample)]
        bao = BAOSample.joined(surveys) if surveys else None
        self.__dict__.update(probes=probes, sample=next(iter(samples), None), bao=bao)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update({"probes": {}} | state)  # which the first release lacked
        self.__post_init__()

    def __repr__(self) -> str:
        return (
            f"<Reconstruction: {self.n_basis} {self.basis} functions, method "
            f"{self.method}, chi2 = {self.chi2:.2f} for {self.dof} degrees of freedom>"
        )

    @property
    def basis(self) -> str:
        """The name of the basis."""
        return self.functions.name

    @property
    def n_basis(self) -> int:
        """The number of functions."""
        return self.functions.n_basis

    @property
    def z_min(self) -> float:
        """The lowest redshift of the data."""
        return min(float(p.z.min()) for p in self.probes.values())

    @property
    def z_max(self) -> float:
        """The highest redshift of the data."""
        return self.functions.z_max

    @property
    def covariance(self) -> Array:
        """The covariance of the coefficients."""
        return self.modes[:, :-1].T @ self.modes[:, :-1]

    @property
    def errors(self) -> Array:
        """The standard deviations of the coefficients."""
        return np.sqrt(self.covariance.diagonal())

    @property
    def Ok0_err(self) -> float:
        """The standard deviation of ``Ok0``, zero unless it was free."""
        return float(np.linalg.norm(self.modes[:, -1]))

    @property
    def chi2(self) -> float:
        """The chi-square of all the data."""
        return sum(self.chi2_by_probe.values())

    @property
    def n_data(self) -> int:
        """The number of measurements."""
        return sum(map(len, self.probes.values()))

    @property
    def dof(self) -> int:
        """The degrees of freedom."""
        return self.n_data - self.n_free

    @property
    def reduced_chi2(self) -> float:
        """The chi-square per degree of freedom."""
        return self.chi2 / self.dof

    @property
    def residuals(self) -> Array:
        """Observed minus fitted magnitudes."""
        sample = self._supernovae("residuals in magnitudes")
        z_hel = sample.z if self.method == "wagner19" else sample.z_hel
        shift = 5 * np.log10((1 + z_hel) / (1 + sample.z))
        return np.asarray(sample.mag - self.magnitude(sample.z) - shift)

    def binned_residuals(self, n_bins: int = 25) -> tuple[Array, Array, Array]:
        """Redshifts, residuals and their errors, in bins of equal width in log z.

        Each bin's offset is fitted with the full covariance. A sample of 50 or fewer
        is not binned.

        Parameters
        ----------
        n_bins : int, optional
            The number of bins.

        Returns
        -------
        z, residual, error : ndarray
            A value for each bin that has supernovae; the last two in mag.

        Examples
        --------
        >>> from astro_frwfree import reconstruct, simulation
        >>> z, residual, error = reconstruct(simulation.pantheon_like(rng=0)).binned_residuals(4)
        >>> z.round(2)
        array([0.02, 0.1 , 0.3 , 0.83])
        """
        sample = self._supernovae("residuals in magnitudes")
        if len(sample) <= 50:
            return sample.z, self.residuals, sample.mag_err
        n_bins = _checks.count(n_bins, "n_bins", 1, 1000)
        edges = np.geomspace(sample.z.min(), sample.z.max(), n_bins + 1)
        bins = np.digitize(sample.z, edges[1:-1])
        members = (bins[:, np.newaxis] == np.unique(bins)).astype(float)
        weighted = sample.covariance.solve(members)
        covariance = np.linalg.inv(members.T @ weighted)
        weights = sample.covariance.diagonal() ** -1
        z = (weights * sample.z) @ members / (weights @ members)
        return z, covariance @ (self.residuals @ weighted), covariance.diagonal() ** 0.5

    def magnitude(self, z: ArrayLike) -> Array:
        """The fitted magnitude at redshifts inside the data.

        Parameters
        ----------
        z : array_like or Quantity
            Redshifts.

        Returns
        -------
        float or ndarray
            In mag, with the zero point of the sample.

        Examples
        --------
        >>> from astro_frwfree import reconstruct, simulation
        >>> reconstruct(simulation.pantheon_like(noise=False)).magnitude([0.1, 1]).round(1)
        array([19.1, 24.9])
        """
        self._supernovae("magnitudes")
        z, low, high = _checks.redshifts(z)
        if np.size(z) and not 0 < low <= high <= self.z_max:
            raise ValueError(f"the fit holds for 0 < z <= {self.z_max:g} only")
        distance = self.functions(np.asarray(z)) @ self.coefficients
        if np.any(distance <= 0):
            raise FitError(
                "the fitted distance is negative near z = 0: use more functions"
            )
        return np.asarray(5 * np.log10(distance) + 25)

    def _supernovae(self, wanted: str) -> SupernovaSample:
        if self.sample is None:
            raise ValueError(f"a fit to BAO alone has no {wanted}")
        return self.sample

    @cached_property
    def _series_terms(self) -> tuple[Array, Array]:
        """Coefficients and modes as `DataDrivenFLRW` takes them, with an exact scale."""
        matrix = self.functions.to_series()
        shifts = self.modes[:, :-1] @ matrix.T
        modes = np.column_stack([shifts, self.modes[:, -1], np.zeros(len(shifts))])
        return matrix @ self.coefficients, modes

    def series(self, offsets: Array | None = None, Ok0: float | None = None) -> Series:
        """The fit as a plain expansion history, whether or not it keeps growing.

        Parameters
        ----------
        offsets : ndarray, optional
            For draws in place of the best fit: a row of standard-normal numbers for each.
        Ok0 : float, optional
            The curvature, by default that of the fit.

        Returns
        -------
        Series
            Its distances are in units of c/H0.
        """
        coefficients, modes = self._series_terms
        Ok0 = self.Ok0 if Ok0 is None else Ok0
        power = self.functions.power
        series = Series(coefficients, z_max=self.z_max, power=power, Ok0=Ok0)
        return series if offsets is None else series.shifted(offsets @ modes[:, :-1])

    def to_cosmology(
        self,
        H0: float | u.Quantity | None = None,
        Ok0: float | None = None,
        *,
        H_z_min: float | u.Quantity | None = None,
        M: float | u.Quantity | None = None,
        **parameters: Any,
    ) -> DataDrivenFLRW:
        """Give the fit a scale, by one of `H0`, `H_z_min` and `M`.

        The one that you give is held fixed in the bands.

        Parameters
        ----------
        H0 : float or Quantity, optional
            The Hubble constant, in km/s/Mpc if it has no unit. With no scale given
            it is 67.74.
        Ok0 : float, optional
            The curvature, by default that of the fit. A fit with BAO allows no other.
        H_z_min : float or Quantity, optional
            The Hubble parameter at the lowest redshift of the data, as in the paper.
        M : float or Quantity, optional
            The absolute magnitude of a standardised supernova, or 0 for a sample of
            calibrated distance moduli.
        **parameters : dict
            Any other parameter of `DataDrivenFLRW`, such as ``name``, ``Om0`` or
            ``extrapolate``.

        Returns
        -------
        DataDrivenFLRW
            With the fit's errors, and its provenance in ``meta``.

        Examples
        --------
        >>> from astro_frwfree import reconstruct, simulation
        >>> fit = reconstruct(simulation.pantheon_like(noise=False))
        >>> print(fit.to_cosmology(H0=70))
        DataDrivenFLRW(H0=70 km / (Mpc s) (given), Om0=0.309, Ok0=0, z_max=2.26)
        """
        if sum(scale is not None for scale in (H0, H_z_min, M)) > 1:
            raise ValueError("give only one of H0, H_z_min and M: each fixes the scale")
        Ok0 = self.Ok0 if Ok0 is None else _checks.number(Ok0, "Ok0")
        sees_curvature = any(probe.sees_curvature for probe in self.probes.values())
        if sees_curvature and Ok0 != self.Ok0:
            raise ValueError(
                f"the BAO were fitted with Ok0 = {self.Ok0:g}, and depend on it: "
                f"use reconstruct(..., Ok0={Ok0:g})"
            )
        if (end := self.series(Ok0=0.0).grows_until()) < self.z_max:
            raise FitError(
                f"the fitted distance stops growing at z = {end:.3g}, inside the data, "
                f"which reach z = {self.z_max:g}. Try fewer than {self.n_basis} functions "
                "(n_basis), cut the sparse high redshifts, or add BAO"
            )

        coefficients, modes = self._series_terms
        modes = modes.copy()
        if M is not None:
            self._supernovae("absolute magnitude")
            to_mpc = 10 ** (-_checks.number(M, "M", u.mag) / 5)
            H0 = SPEED_OF_LIGHT / (coefficients[0] / 2 * to_mpc)
            if not 10 < H0 < 1000:
                raise ValueError(
                    f"M = {M} gives H0 = {H0:.3g} km/s/Mpc. M is near -19.3 for apparent "
                    "magnitudes, and 0 for distance moduli"
                )
            modes[:, -1] = modes[:, 0] / coefficients[0]
        elif H_z_min is not None:
            inv_e = self.series(Ok0=Ok0).inv_efunc(self.z_min)
            H0 = _checks.positive(H_z_min, "H_z_min", _checks.HUBBLE_UNIT) * inv_e
            nudged = self.series(1e-4 * np.eye(len(modes)), Ok0).inv_efunc(self.z_min)
            modes[:, -1] = (inv_e / nudged - 1) / 1e-4

        scale = 2 / coefficients[0]
        modes[:, :-2] *= scale
        meta = {**self._provenance(), **(parameters.pop("meta", None) or {})}
        return DataDrivenFLRW(
            DEFAULT_H0 if H0 is None else H0,
            coefficients=scale * coefficients,
            z_max=self.z_max,
            power=self.functions.power,
            modes=modes,
            Ok0=Ok0,
            Ok0_fitted=sees_curvature,
            H0_origin="placeholder" if H0 is None else "given",
            meta=meta,
            **parameters,
        )

    def _provenance(self) -> dict[str, Any]:
        """How the cosmology was made, in types that every format can save."""
        meta: dict[str, Any] = {"software": f"astro_frwfree {__version__}"}
        for name in ("method", "basis", "n_basis", "z_min", "chi2", "dof"):
            meta[name] = getattr(self, name)
        for name, probe in self.probes.items():
            meta[name] = {**probe.provenance, "n": len(probe)}
            meta[name]["chi2"] = self.chi2_by_probe[name]
        if self.H0_rd is not None and self.H0_rd_err is not None:
            meta.setdefault("bao", {})["H0_rd_km_s"] = float(self.H0_rd.value)
            meta["bao"]["H0_rd_err_km_s"] = float(self.H0_rd_err.value)
        return meta
