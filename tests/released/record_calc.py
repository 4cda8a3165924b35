"""Record release 5ef259b, version 0.3.0: `calc`, errors of redshifts, growth and format 4.

It is run as ``record_densities.py`` is, with the real data and the bridges' packages at hand::

    cd CHECKOUT && cp -r PROJECT/tests/released tests
    python -m tests.released.record_calc PROJECT/tests/released/COMMIT

The statistics of a band are named as a command names its columns. Tests tell by those names
which of them may move with the noise of drawn redshifts.
"""

import contextlib
import pathlib
import sys
import tempfile

import numpy as np
from astropy.table import Table

import astro_frwfree as frw
from astro_frwfree.cli import main

from . import record, record_densities
from .record import plain, quietly
from .record_densities import LONG, Z, scaled_rate, write_cosmology, write_pickle

BUILT_INS = record_densities.BUILT_INS
RELEASES = ("pantheon-plus sdss-dr16 planck-early",)
COMMAND_LINES = (
    "calc 0 0.5 6",
    "calc 1 -c PantheonDESI --H0 73 --H0-err 1 --n-draws 200 --seed 4 --levels 0.9",
    "calc --from cz 12000 --quantities D_L mu",
    "calc --from age 1Gyr 9 --n-draws 100",
    "calc --from lookback 500Myr --quantities D_A --n-draws 100",
    "calc --from D_C 3Gpc --quantities age --n-draws 100",
    "calc --from D_L 440 --quantities H --n-draws 100",
    "calc --from mu 43 --quantities D_L --n-draws 100",
)
UNCERTAIN_LINES = (
    "calc 0.5 2 --z-err 0.02",
    "calc 1 --z-err-plus 0.06 --z-err-minus 0.03 --quantities D_L age",
    "calc --from cz 12000 --v-pec 300 --quantities D_L mu",
)
LONG_LINES = ("calc many.csv --quantities D_L age H", "lens many_lenses.csv")
LONG_UNCERTAIN_LINES = ("calc many_z_err.csv --quantities D_L age",)

#: The files in ``catalogues/``: for each stem, the command with its input and its flags.
WRITTEN = {
    "calc": "calc galaxies.csv",
    "calc_z_err": "calc galaxies_z_err.csv --quantities D_L mu age",
    "calc_unequal": "calc galaxies_unequal.csv --quantities D_A",
    "lens": "lens lenses.csv --quantities D_dt D_ls --levels 0.68 0.95",
}
SUFFIXES = ".csv", ".ecsv", ".fits", ".vot"
CATALOGUES = {
    "galaxies.csv": "name,z,mass\nA,0.05,9.5\nB,0.731,10.25\nC,,11.5\nD,2.2,8.75\n",
    "galaxies_z_err.csv": "name,z,z_err\nA,0.05,0.002\nB,0.731,0.03\nC,2.2,0.1\n",
    "galaxies_unequal.csv": "name,z,z_err_plus,z_err_minus\nA,0.3,0.04,0.02\nB,0.7,0.01,0.03\n",
    "lenses.csv": "name,z_lens,z_source\nA,0.3,0.66\nB,0.5,2.0\nC,0.75,1.8\n",
}


def write_long_catalogues():
    """Write catalogues that are long enough for interpolation, into the current folder."""
    first, second = np.random.default_rng(7).random((2, 21_000))
    z = (0.2 + 2 * first).round(5)
    Table({"z": z}).write("many.csv")
    errors = ((0.01 + 0.02 * second) * (1 + z)).round(5)
    Table({"z": z, "z_err": errors}).write("many_z_err.csv")
    sources = (z + 0.2 + second).round(5)
    Table({"z_lens": z, "z_source": sources}).write("many_lenses.csv")


def of_table(table):
    """Each column's unit and values, in order. Of a long table, a sample of the rows."""
    found = {}
    for column in table[:: 1500 if len(table) > 100 else 1].itercols():
        is_text = column.dtype.kind in "OSU"
        values = column.astype(str if is_text else float)
        values = np.ma.filled(values, "" if is_text else np.nan).tolist()
        found[column.name] = str(column.unit or ""), values
    return found


@quietly()
def run(stem, source, output, *flags):
    """Run one of the commands in `WRITTEN` on this file."""
    command, _, *own = WRITTEN[stem].split()
    assert main([command, str(source), *own, "-o", str(output), *flags]) == 0


@quietly()
def of_band(band):
    """Its statistics and those of its totals, with a percentile that is computed only now."""
    size = np.size(band.best)
    rows, found = slice(None, None, size // 6 + 1), {}
    bands = {"band": band}
    if size > 1:
        weights = np.linspace(1, 2, size).reshape(np.shape(band.best))
        bands |= {"mean": band.mean(), "sum": band.sum(weights)}
    for name, own in bands.items():
        columns = own.columns(name, [0.68]) | {f"{name}_low_20": own.percentile(40)}
        columns[f"{name}_prior_share"] = own.prior_share
        found |= {k: plain(np.ravel(v)[rows]) for k, v in columns.items()}
    if size <= 10_000:
        found["band_covariance"] = plain(band.covariance()[rows, rows])
    if size <= 10:
        found["band_draws_mean"] = plain(np.ravel(band.distribution().pdf_mean())[rows])
    return found


def _band(*call, **options):
    return frw.confidence.band(frw.DataDriven27, *call, rng=0, **options)


def _linear():
    return frw.confidence.linear(frw.DataDriven27, scaled_rate, Z, sigma8=0.8, rng=0)


# Just too many for a band to keep its draws, so that it makes them again.
_MANY = np.repeat(np.linspace(0.2, 2, 9), 445)
#: How to make each kind of band. Those with "z_err" in their names have 1000 draws.
BANDS = {
    "short": lambda: _band("luminosity_distance", Z, n_draws=100),
    "short, of a reciprocal": lambda: _band("H", Z, n_draws=100),
    "short, with a gap": lambda: _band("age", [0.3, np.nan, 2], n_draws=100),
    "made again": lambda: _band("distmod", _MANY, levels=()),
    "interpolated": lambda: _band("age", LONG, n_draws=100),
    "interpolated pairs": lambda: _band("time_delay_distance", 0.05, LONG, n_draws=100),
    "function": lambda: _band(scaled_rate, Z, sigma8=0.8, n_draws=100),
    "parametric": lambda: frw.parametric.band(
        frw.DataDriven27, {"Om0": 0.01}, "Om", Z, n_draws=100, rng=0
    ),
    "linear": _linear,
    "mean of short": lambda: BANDS["short"]().mean(),
    "sum of interpolated": lambda: BANDS["interpolated"]().sum(),
    "sum of linear": lambda: _linear().sum([1, -1, 2]),
    "z_err, short": lambda: _band("luminosity_distance", Z, z_err=[0.002, 0.005, 0.1]),
    "z_err, unequal": lambda: _band("age", 1.0, z_err_plus=0.1, z_err_minus=0.05),
    "z_err, pair": lambda: _band("time_delay_distance", 0.5, 2, z_err=(0.01, 0.1)),
    "z_err, growth": lambda: _band("growth_factor", 1.0, z_err=0.05),
    "z_err, function": lambda: _band(scaled_rate, 1.0, sigma8=0.8, z_err=0.02),
    "z_err, made again": lambda: _band("H", _MANY, z_err=0.02, levels=()),
    "z_err, long": lambda: _band("comoving_distance", LONG, z_err=0.02, levels=[0.68]),
    "z_err, mean of short": lambda: BANDS["z_err, short"]().mean(),
}


@quietly()
def of_additions(cosmo):
    """What a cosmology has had since this release."""
    found = {"Om0_err": cosmo.Om0_err, "z_at_age": cosmo.z_at_age([4, 10])}
    found["z_at_lookback_time"] = cosmo.z_at_lookback_time([1, 8])
    if cosmo.sigma8 is not None:
        found["sigma8"] = [cosmo.sigma8, cosmo.sigma8_err]
    found |= {f"nuisance {k}": [*map(plain, v)] for k, v in cosmo.nuisance.items()}
    drawn = frw.confidence.parameter_draws(cosmo, 3, rng=0)
    found |= {f"draws of {name}": drawn[name] for name in drawn.colnames}
    share = frw.confidence.band(cosmo, "H", [0.3, 1, 2], n_draws=2, rng=0).prior_share
    if share is not None:
        found["prior_share"] = share
    return {name: plain(value) for name, value in found.items()}


def of_cosmology(cosmo):
    return record_densities.of_cosmology(cosmo) | of_additions(cosmo)


@quietly()
def of_fit(fit):
    found = record_densities.of_fit(fit)
    found |= {"sigma8": [fit.sigma8, fit.sigma8_err], "H0 share": fit.H0_prior_share}
    cosmo = of_additions(fit.to_cosmology(keep=fit.nuisance.keys() & {"offset"}))
    return found | {f"kept: {k}": v for k, v in cosmo.items()}


@quietly()
def of_sample(sample):
    """Its nuisance parameters show in a fit, which depends on their templates and priors."""
    fit = frw.parametric.fit_lcdm(sample, n_draws=20, rng=0)
    fitted = {f"fitted {k}": [*map(plain, v)] for k, v in fit.nuisance.items()}
    return record.of_sample(sample) | fitted


def mocks():
    """Supernovae with two nuisance parameters, BAO, the early universe and growth."""
    supernovae, bao, early, _ = record_densities.mocks()
    supernovae = supernovae[::3]
    supernovae = supernovae.with_nuisance("offset", supernovae.z < 0.1, sigma=0.05)
    supernovae = supernovae.with_nuisance("step", np.arange(len(supernovae)) % 2)
    growth = frw.GrowthSample([0.4, 0.8, 1.5], [0.48, 0.45, 0.39], [0.04**2] * 3)
    return [supernovae, bao, early, growth]


@quietly()
def save(folder):
    """Write the files, and return the numbers of what is in each."""
    probes, numbers = mocks(), {}
    fits = {"growth": frw.measure(probes), "free": frw.measure(probes, Ok0="free")}
    for name, fit in fits.items():
        numbers[f"fit_{name}"] = of_fit(fit)  # the pickle holds what that leaves cached
        write_pickle(folder, f"fit_{name}", fit)
    for name, cosmo in {
        "builtin": frw.DataDriven27,
        "kept": fits["growth"].to_cosmology(keep=["offset", "M"], name="kept"),
        "curved": fits["free"].to_cosmology(H0=73, name="curved"),
    }.items():
        write_cosmology(folder, f"cosmology_{name}", cosmo)
        numbers[f"cosmology_{name}"] = of_cosmology(cosmo)
    for suffix in ".ecsv", ".csv", ".fits":
        probes[0].write(folder / f"sample_nuisance{suffix}")
    write_pickle(folder, "sample_nuisance", probes[0])
    numbers["sample_nuisance"] = of_sample(probes[0])
    bands = {name: make() for name, make in BANDS.items()}
    write_pickle(folder, "bands", bands)  # before `of_band` leaves anything cached
    return numbers | {f"band: {name}": of_band(band) for name, band in bands.items()}


def save_catalogues(folder):
    folder.mkdir()
    for name, text in CATALOGUES.items():
        (folder / name).write_text(text)
    with contextlib.chdir(folder):  # so that no file names the folder
        for stem, line in WRITTEN.items():
            for suffix in SUFFIXES:
                run(stem, line.split()[1], stem + suffix)


def tables():
    lines = *COMMAND_LINES, *UNCERTAIN_LINES, *LONG_LINES, *LONG_UNCERTAIN_LINES
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_long_catalogues()
        return {line: of_table(record.table_from(line)) for line in lines}


if __name__ == "__main__":
    target = pathlib.Path(sys.argv[1])
    target.mkdir()
    save_catalogues(target / "catalogues")
    record.write_json(target / "tables.json", tables())
    record.write_json(
        target / "numbers.json",
        {name: of_additions(getattr(frw, name)) for name in BUILT_INS}
        | {names: of_fit(frw.measure(*names.split())) for names in RELEASES}
        | save(target),
    )
    record_densities.write_interface(target)
