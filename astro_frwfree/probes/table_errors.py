"""Count a table's statistical errors exactly once."""

import re
from collections.abc import Mapping
from typing import Any

import astropy.units as u
import numpy as np

from .._typing import Array
from ..covariance import (
    Covariance,
    DenseCovariance,
    DiagonalCovariance,
    LowRankCovariance,
)
from ..errors import DataError, DataWarning, warn
from ..tables.columns import Columns
from ..tables.files import blaming
from ..tables.matrices import Matrix, given_matrix, read_matrix
from ..tables.names import key
from .matrix_kinds import check_total, infer_kind, upright

KINDS = ("total", "systematic")


class Errors:
    """A table's own errors, and the covariance that they make with or without a matrix."""

    def __init__(
        self, table: Columns, role: Mapping[str, int], rows: Any, *, named: bool
    ) -> None:
        self.table, self.role, self.rows, self.named = table, role, rows, named
        self.index = role.get("mag_err", role.get("mag_var"))
        self.name = "" if self.index is None else table.names[self.index]
        # Pantheon+ marks errors that its authors publish for plots alone.
        self.for_plots = key(self.name).endswith("diag")

    def variances(self, *, zero_allowed: bool) -> Array:
        """The squared errors of the rows that are kept."""
        if self.index is None:
            if zero_allowed:
                return np.zeros(len(self.rows))
            raise DataError(
                f"{self.table.source} has no column known to hold errors; "
                f"{self.table.listing()}. Name it as the column 'mag_err', or give a covariance"
            )
        if not zero_allowed and not self.table.floats(self.index).any():
            raise DataError(
                f"{self.table.source}, column {self.name!r}: all errors are 0, so this "
                "table needs its covariance matrix"
            )
        power = 1 if "mag_err" in self.role else 2
        least = -np.finfo(float).tiny if zero_allowed else 0
        values = self.table.numbers(
            self.index, self.rows, unit=u.mag**power, above=least
        )
        with np.errstate(over="ignore"):  # the covariance refuses what overflows
            return values ** (2 // power)

    def without_matrix(self, statistical_only: bool) -> tuple[Covariance, str]:
        """The covariance that the table holds by itself, and its rule in words."""
        table, source = self.table, self.table.source
        vectors = {
            key(name): i
            for i, name in enumerate(table.names)
            if getattr(table.columns[i], "ndim", 1) > 1 and not statistical_only
        }
        if "covariance" in vectors:
            matrix = table.numbers(vectors["covariance"], unit=u.mag**2, ndim=2)
            return self.with_matrix(matrix, "total", source)
        if self.for_plots:
            caveat = (
                f"{source}: the errors in {self.name!r} are for plots only, by their "
                "authors' own warning"
            )
            if not (statistical_only or self.named):
                raise DataError(
                    f"{caveat}. Give the covariance (Pantheon+SH0ES_STAT+SYS.cov), or "
                    "ask for statistical errors only"
                )
            warn(
                f"{caveat}; a fit to them has the wrong uncertainties. The statistical "
                "errors are in the matrix Pantheon+SH0ES_STATONLY.cov",
                DataWarning,
            )
        variances = self.variances(zero_allowed=False)
        if "modes" in vectors:
            modes = table.numbers(vectors["modes"], self.rows, unit=u.mag, ndim=2)
            with blaming(source):
                covariance = LowRankCovariance(variances, modes)
            return covariance, f"{self.name} plus the table's modes"
        with blaming(source):
            return DiagonalCovariance(variances), f"statistical only, from {self.name}"

    def with_matrix(
        self, matrix: Any, kind: str | None, source: str = "the covariance"
    ) -> tuple[Covariance, str]:
        """The covariance with a matrix or its file, and its rule in words."""
        table, rows = self.table, self.rows
        if isinstance(matrix, str) or hasattr(matrix, "__fspath__"):
            matrix = read_matrix(matrix, table.floats(self.role["z"]))
        else:
            matrix = given_matrix(matrix, source, len(table))
        variances = self.variances(zero_allowed=True)
        matrix = upright(matrix, matrix.values.diagonal()[rows], variances)
        values, source = matrix.values, matrix.source
        if not np.array_equal(rows, np.arange(len(table))):
            values = values[np.ix_(rows, rows)]

        kind, why = self._kind(matrix, kind, values.diagonal(), variances)
        if kind == "systematic":
            if self.index is None:
                self.variances(zero_allowed=False)  # says that there is nothing to add
            values = values.copy()
            values[np.diag_indices(len(rows))] += variances
            rule = f"{source} holds systematics ({why}), and {self.name} is added"
        else:
            diagonal, name = values.diagonal(), self.name
            check_total(source, diagonal, variances, name, for_plots=self.for_plots)
            rule = f"{source} is the total ({why}), and nothing is added"
        with blaming(source):
            if np.count_nonzero(values) == np.count_nonzero(values.diagonal()):
                return DiagonalCovariance(values.diagonal()), rule
            known = variances.all() and not self.for_plots
            return DenseCovariance(values, variances if known else None), rule

    def _kind(
        self, matrix: Matrix, stated: str | None, diagonal: Array, variances: Array
    ) -> tuple[str, str]:
        """Whether a matrix is the total or holds systematics, and how that is known."""
        source = matrix.source
        if stated == "systematic" and matrix.inverted:
            raise DataError(f"{source} is an inverse, which can only be of the total")
        if stated == "systematic" and self.for_plots:
            warn(
                f"the errors in {self.name!r} are for plots only, and their release's "
                f"matrix is the total: adding them to {source} counts them twice",
                DataWarning,
            )
        if stated is not None:
            return stated, "as stated"
        if matrix.inverted:
            return "total", "it was stored as an inverse"
        if self.for_plots:
            return "total", "the table's errors are for plots only"
        unused = [n for n in self.table.names if re.search("err|sig|unc", key(n))]
        if self.index is None and unused:
            warn(
                f"{source} is taken as the total. If it lacks the errors in {unused}, name "
                "them as the column 'mag_err'. State covariance_kind to be sure",
                DataWarning,
            )
        if not variances.any():
            return "total", "the table has no errors of its own"
        with np.errstate(all="ignore"):
            ratio = diagonal[variances > 0] / variances[variances > 0]
        cosmomc, dataset = key(self.name) == "dmb", str(self.table.matrix) == source
        return infer_kind(source, ratio, self.name, cosmomc=cosmomc, dataset=dataset)
