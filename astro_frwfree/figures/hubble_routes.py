"""H0 from several kinds of data, each without a model and in flat ΛCDM."""

from collections.abc import Mapping
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable
from matplotlib.figure import Figure

from .. import parametric
from ..errors import DataError
from ..expansion.prior_share import MOSTLY
from ..fitting.input_data import gather
from ..fitting.measure import measure
from ..plotting import MOSTLY_PRIOR
from ..time_delays import H0LICOW

_SHAPE = "pantheon-plus", "desi-dr2"
_PUBLISHED = {
    "sound horizon": (*_SHAPE, "planck-acoustic", "planck-rd"),
    "Cepheids": ("pantheon-plus-sh0es",),
    "lenses": (*_SHAPE, H0LICOW),
    "chronometers": (*_SHAPE, "chronometers"),
}
_COLUMNS = "H0", "H0_err", "H0_lcdm", "H0_lcdm_err"


def H0_table(routes: Mapping[str, Any] | None = None) -> QTable:
    """H0 from each of several sets of data, beside its value in flat ΛCDM.

    Parameters
    ----------
    routes : dict, optional
        For each route's name, a list of data as `~astro_frwfree.measure` takes them. By
        default the published ones: the sound horizon, Cepheids, lenses and chronometers.

    Returns
    -------
    QTable
        The columns ``route``, ``H0``, ``H0_err``, ``H0_lcdm`` and ``H0_lcdm_err``. Its
        ``meta["H0_prior_share"]`` has the prior's share of the variance for each route.

    Examples
    --------
    >>> from astro_frwfree import Observation, figures, simulation
    >>> mock = simulation.pantheon_like(noise=False)
    >>> table = figures.H0_table({"mine": [mock, Observation("M", value=-19.3, err=0.03)]})
    >>> print(table["H0"].round())
    [68.] km / (Mpc s)
    """
    routes, rows = _PUBLISHED if routes is None else routes, []
    shares = {}
    if not isinstance(routes, Mapping) or not routes:
        raise DataError(
            "routes must be a dict from names to lists of data, and not empty"
        )
    for name, data in routes.items():
        probes = list(gather([data]).values())
        if (free := measure(probes)).H0 is None:
            raise DataError(
                f"the data of the route {name!r} fix no scale, and so no H0"
            )
        lcdm = parametric.fit_lcdm(*probes)
        rows.append((free.H0, free.H0_err, lcdm.H0, lcdm.H0_err))
        shares[str(name)] = free.H0_prior_share
    columns = map(u.Quantity, zip(*rows, strict=True))
    return QTable(
        [list(map(str, routes)), *columns],
        names=["route", *_COLUMNS],
        meta={"H0_prior_share": shares},
    )


def H0_figure(table: QTable, *, figure: Figure | None = None) -> Figure:
    """Draw the values of `H0_table` with their errors.

    Parameters
    ----------
    table : QTable
        From `H0_table`.
    figure : matplotlib.figure.Figure, optional
        An empty figure to draw on, such as pyplot's.

    Returns
    -------
    matplotlib.figure.Figure
        With one pair of points for each route. A point is hollow if the prior supplies over
        half of its variance.

    Examples
    --------
    >>> from astro_frwfree import Observation, figures, simulation
    >>> data = simulation.pantheon_like(noise=False), Observation("H0", value=73, err=1)
    >>> figures.H0_figure(figures.H0_table({"mine": data})).savefig("H0.png")
    """
    if not {"route", *_COLUMNS} <= set(getattr(table, "colnames", ())):
        raise ValueError(
            f"table must come from H0_table, with route, {', '.join(_COLUMNS)}"
        )
    figure = Figure() if figure is None else figure
    figure.set_size_inches(6, 1.2 + 0.55 * len(table))
    figure.set_layout_engine("constrained")
    ax, rows = figure.subplots(), np.arange(len(table))
    for name, label, shift, marker, color in (
        ("H0", "without a model", -0.13, "o", "C0"),
        ("H0_lcdm", "flat ΛCDM", 0.13, "s", "0.55"),
    ):
        value, error = np.asarray(table[name]), np.asarray(table[f"{name}_err"])
        ax.errorbar(
            value, rows + shift, xerr=error, label=label, fmt=marker, color=color
        )
    shares = table.meta.get("H0_prior_share", {})
    if any(mostly := [shares.get(route, 0) > MOSTLY for route in table["route"]]):
        style: Any = {"color": "C0", "markerfacecolor": "white", "zorder": 3}
        where = np.asarray(table["H0"])[mostly], rows[mostly] - 0.13
        ax.plot(*where, "o", label=MOSTLY_PRIOR, **style)
    ax.set_yticks(rows, list(table["route"]), parse_math=False)
    ax.set(xlabel="$H_0$ [km/s/Mpc]", ylim=(len(table) - 0.5, -0.5))
    ax.grid(axis="x", alpha=0.3)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return figure
