"""Check the data against an estimator, and fit them in a given basis."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .. import _checks
from .._typing import Array
from ..basis import BASES, Basis
from ..errors import DataError, FitError
from ..probes.bao import BAOSample
from ..probes.supernovae import SupernovaSample
from .result import Reconstruction
from .solver import MagnitudeFit
from .wagner19 import Distances

METHODS = ("magnitude", "wagner19")


@dataclass(frozen=True)
class Problem:
    """Data and estimator, checked and prepared once for any number of bases."""

    sample: SupernovaSample | None
    bao: BAOSample | None
    method: str
    Ok0: float | None  # None if it is free

    @classmethod
    def of(
        cls,
        sample: SupernovaSample | BAOSample | None,
        bao: BAOSample | Sequence[BAOSample] | None,
        method: str,
        Ok0: float | str = 0.0,
    ) -> "Problem":
        """From the arguments of `reconstruct`."""
        surveys: Any = (
            bao if isinstance(bao, list | tuple) else [bao] * (bao is not None)
        )
        if isinstance(sample, BAOSample):
            sample, surveys = None, [sample, *surveys]
        wrong = [s for s in surveys if not isinstance(s, BAOSample)]
        if wrong or not isinstance(sample, SupernovaSample | None):
            raise DataError(
                "give a SupernovaSample, and one BAOSample or a list of them as bao=, "
                f"not {type((wrong or [sample])[0]).__name__}"
            )
        bao = BAOSample.joined(surveys) if surveys else None
        if sample is None and bao is None:
            raise DataError("there are no data: give supernovae, BAO or both")
        if _checks.choice(method, "method", METHODS) == "wagner19" and bao is not None:
            raise ValueError("method 'wagner19' fits supernovae only: use 'magnitude'")
        if not isinstance(Ok0, str):
            return cls(sample, bao, method, _checks.number(Ok0, "Ok0"))
        _checks.choice(Ok0, "Ok0, if no number,", ["free"])
        if bao is None:
            raise FitError(
                "Ok0 can be free only with BAO, whose D_H beside D_M measures it"
            )
        if not bao.powers[2].any():
            raise FitError(
                "these BAO are all D_M, which like supernovae leaves Ok0 open: to measure "
                "it they need D_H or D_V too"
            )
        if sample is None and len(set(bao.kind)) == 1:
            raise FitError(
                f"these BAO are all {bao.kind[0]}, which alone leaves Ok0 open: to measure "
                "it they need D_M or supernovae beside them"
            )
        if len(bao) == 1:
            raise FitError(
                "one BAO measurement is spent on the sound horizon, and leaves Ok0 open: "
                "to measure it takes at least two"
            )
        return cls(sample, bao, method, None)

    def with_data(
        self,
        sample: SupernovaSample | None,
        bao: BAOSample | None,
        *,
        reweight: bool = True,
    ) -> "Problem":
        """The same problem for mocks that share these data's redshifts and covariance."""
        problem = Problem(sample, bao, self.method, self.Ok0)
        if self.method == "wagner19" and sample is not None:
            problem.__dict__["distances"] = self.distances.with_magnitudes(
                sample, reweight=reweight
            )
        return problem

    @cached_property
    def redshifts(self) -> Array:
        """The distinct redshifts of the data, in order."""
        return np.unique(
            np.concatenate([p.z for p in (self.sample, self.bao) if p is not None])
        )

    @cached_property
    def distances(self) -> Distances:
        """The supernovae as the paper's estimator sees them."""
        assert self.sample is not None
        return Distances(self.sample)

    def fit(self, basis: str, n_basis: int | None) -> Reconstruction:
        """Fit in one basis."""
        constrained = self.method == "magnitude"
        if n_basis is None:
            n_basis = BASES[_checks.choice(basis, "basis", BASES)].n_free + constrained
        functions = Basis(basis, n_basis, self.redshifts[-1])
        if len(self.redshifts) < n_basis:
            raise FitError(
                f"{n_basis} basis functions need at least {n_basis} distinct redshifts, "
                f"and the data have {len(self.redshifts)}: lower n_basis"
            )
        if constrained:
            return MagnitudeFit(self.sample, self.bao, functions, self.Ok0).run()
        return self.distances.fit(functions, self.Ok0 or 0.0)
