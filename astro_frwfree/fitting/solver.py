"""The default estimator: the likelihood of the magnitudes, and of BAO."""

from collections.abc import Iterator

import astropy.units as u
import numpy as np
from numpy.polynomial import polynomial as poly
from scipy.linalg import solve_triangular

from .._typing import Array
from ..basis import Basis
from ..cosmology.formulas import SPEED_OF_LIGHT
from ..errors import FitError
from ..expansion import series_variable
from ..probes.bao import BAOSample
from ..probes.supernovae import SupernovaSample
from .least_squares import LN_PER_MAG, least_squares, scale_free_distance
from .result import Reconstruction, named


class MagnitudeFit:
    """Gauss-Newton on magnitudes and BAO.

    The parameters are the weights of the functions that vanish today; then, with both
    probes, the logarithm of the factor from the supernovae's scale to r_d; then, if it
    is free (None), Ok0.
    """

    def __init__(
        self,
        sample: SupernovaSample | None,
        bao: BAOSample | None,
        functions: Basis,
        Ok0: float | None,
    ) -> None:
        self.sample, self.bao, self.functions, self.Ok0 = sample, bao, functions, Ok0
        self.subspace = functions.vanishing_today()
        self.n_weights = self.subspace.shape[1]
        self.joint = self.sample is not None and self.bao is not None
        self.n_free = self.n_weights + self.joint + (Ok0 is None)

        terms = functions.to_series() @ self.subspace
        self.polynomials = np.vstack([np.zeros(self.n_weights), terms])
        self.slope_today = terms[0] / 2
        if self.sample is not None:
            self.design = self._transverse(self.sample.z)
            self.design *= 1 + self.sample.z_hel[:, np.newaxis]
        if self.bao is not None:
            self.bao_transverse = self._transverse(self.bao.z)
            zp1 = 1 + self.bao.z[:, np.newaxis]
            in_t = poly.polyval(
                series_variable(self.bao.z), poly.polyder(self.polynomials)
            ).T
            self.bao_slope = in_t / 2 * zp1 ** (functions.power - 1.5)
            self.bao_slope += functions.power * self.bao_transverse / zp1

    def _transverse(self, z: Array) -> Array:
        """Each weight's share in the transverse comoving distance."""
        powers = poly.polyvander(series_variable(z), len(self.polynomials) - 1)
        return np.asarray(
            powers @ self.polynomials * (1 + z[:, np.newaxis]) ** self.functions.power
        )

    def _curvature(self, parameters: Array) -> float:
        return float(parameters[-1]) if self.Ok0 is None else self.Ok0

    def _linearise(self, parameters: Array) -> dict[str, Array] | None:
        """For each probe, whitened derivatives and then residuals; None if unphysical."""
        blocks = {}
        if self.sample is not None:
            if (block := self._magnitudes(self.sample, parameters)) is None:
                return None
            blocks["supernovae"] = self.sample.covariance.whiten(block)
        if self.bao is not None:
            if (block := self._oscillations(self.bao, parameters)) is None:
                return None
            white = self.bao.covariance.whiten(block)
            for name, survey in named(None, self.bao).items():
                blocks[name], white = np.split(white, [len(survey)])
        return blocks

    def _magnitudes(self, sample: SupernovaSample, parameters: Array) -> Array | None:
        distance = self.design @ parameters[: self.n_weights]
        if not np.all(distance > 0):
            return None
        block = np.zeros((len(distance), self.n_free + 1), order="F")
        block[:, : self.n_weights] = self.design / (
            LN_PER_MAG * distance[:, np.newaxis]
        )
        block[:, -1] = sample.mag - 25 - np.log(distance) / LN_PER_MAG
        return block

    def _oscillations(self, bao: BAOSample, parameters: Array) -> Array | None:
        weights, Ok0 = parameters[: self.n_weights], self._curvature(parameters)
        transverse, slope = self.bao_transverse @ weights, self.bao_slope @ weights
        today = self.slope_today @ weights
        d2 = (transverse / today) ** 2
        cosine2 = 1 + Ok0 * d2
        if min(today, transverse.min(), slope.min(), cosine2.min()) <= 0:
            return None
        model = bao.combine(transverse, slope / np.sqrt(cosine2))

        # Each measurement is a product of powers, so derivatives of logarithms add.
        _, of_transverse, of_radial = bao.powers[:, :, np.newaxis]
        bending = (d2 / cosine2)[:, np.newaxis]
        ln_transverse = self.bao_transverse / transverse[:, np.newaxis]
        ln_radial = self.bao_slope / slope[:, np.newaxis]
        ln_radial -= Ok0 * bending * (ln_transverse - self.slope_today / today)
        columns = [of_transverse * ln_transverse + of_radial * ln_radial]
        if self.joint:
            model *= np.exp(parameters[self.n_weights])
            columns.append(np.ones((len(model), 1)))
        if self.Ok0 is None:
            columns.append(-of_radial * bending / 2)
        derivatives = np.hstack(columns) * model[:, np.newaxis]
        return np.column_stack([derivatives, bao.value - model])

    def _starts(self) -> Iterator[Array]:
        """Weights to start from: a linear fit, and failing that a safe shape."""
        if self.sample is not None:
            observed, errors = scale_free_distance(self.sample.mag), self.sample.mag_err
            # With larger errors, distances are far from Gaussian.
            if self.bao is None and errors.max() < 1:
                system = np.column_stack([self.design, observed])
                yield least_squares(system / (observed * errors)[:, np.newaxis])[0]
        # A ΛCDM-like curve, in as many of the functions as keep it physical.
        z = self.functions.z_max * np.linspace(0.02, 1, 50)
        relative = self._transverse(z) * ((1 + 0.3 * z) / z)[:, np.newaxis]
        for n in range(self.n_weights, 0, -1):
            weights = np.linalg.lstsq(relative[:, :n], np.ones(len(z)))[0]
            weights = np.pad(weights, (0, self.n_weights - n))
            if self.sample is not None:
                weights /= np.median(self.design @ weights / observed)
            yield weights

    def _start(self) -> tuple[Array, dict[str, Array]]:
        for weights in self._starts():
            parameters = np.pad(weights, (0, self.n_free - self.n_weights))
            if self.bao is not None:
                guess = self.bao.combine(
                    np.abs(self.bao_transverse @ weights),
                    np.abs(self.bao_slope @ weights),
                )
                factor = np.median(self.bao.value / guess)
                if self.joint:
                    parameters[self.n_weights] = np.log(factor)
                else:
                    parameters *= factor
            if (blocks := self._linearise(parameters)) is not None:
                return parameters, blocks
        raise FitError(
            f"no expanding universe with Ok0 = {self.Ok0 or 0:g} can be written in "
            f"{self.functions.n_basis} {self.functions.name} functions over these redshifts"
        )

    def run(self) -> Reconstruction:
        """Iterate to the minimum, halving any step that does not lower chi-square."""
        parameters, blocks = self._start()
        for _ in range(200):
            step, r, _ = least_squares(np.vstack(list(blocks.values())))
            chi2 = sum(_chi2(blocks).values())
            # What a step would still gain, in chi-square: here, it is 1e-4 sigma long.
            if (gain := np.sum((r @ step) ** 2)) < 1e-8:
                break
            for length in 0.5 ** np.arange(30):
                trial = self._linearise(parameters + length * step)
                if trial is not None and sum(_chi2(trial).values()) < chi2:
                    parameters, blocks = parameters + length * step, trial
                    break
            else:  # rounding hides any further gain, unless the way is barred
                break
        if gain > 1e-6 * max(1.0, chi2):
            raise FitError(
                "the fit did not converge: lower n_basis, and check the data for outliers"
            )
        return self._result(parameters + step, r, _chi2(blocks))

    def _result(
        self, parameters: Array, r: Array, chi2: dict[str, float]
    ) -> Reconstruction:
        n, weights = self.n_weights, parameters[: self.n_weights]
        modes = solve_triangular(r, np.eye(self.n_free)).T
        H0_rd = H0_rd_err = None
        if self.bao is not None:
            today = self.slope_today @ weights
            ln_shifts = modes[:, :n] @ self.slope_today / today
            if self.joint:
                today *= np.exp(parameters[n])
                ln_shifts += modes[:, n]
            H0_rd = SPEED_OF_LIGHT / today * (u.km / u.s)
            H0_rd_err = H0_rd * np.linalg.norm(ln_shifts)
        Ok0_shifts = modes[:, -1] if self.Ok0 is None else np.zeros(len(modes))
        return Reconstruction(
            sample=self.sample,
            bao=self.bao,
            method="magnitude",
            functions=self.functions,
            coefficients=self.subspace @ weights,
            modes=np.column_stack([modes[:, :n] @ self.subspace.T, Ok0_shifts]),
            chi2_by_probe=chi2,
            n_free=self.n_free,
            Ok0=self._curvature(parameters),
            H0_rd=H0_rd,
            H0_rd_err=H0_rd_err,
        )


def _chi2(blocks: dict[str, Array]) -> dict[str, float]:
    return {probe: float(b[:, -1] @ b[:, -1]) for probe, b in blocks.items()}
