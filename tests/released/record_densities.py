"""Record release 20a2d9d, version 0.2.0: `DataDriven27`, long bands and files of format 3.

Unlike the earlier records, it lists only what is offered: the names in an ``__all__``, and
their members that are not marked private. Its pickles stand for the internals that must
still be found. It is run as ``record.py`` is, with the real data at hand::

    cd CHECKOUT && cp -r PROJECT/tests/released tests
    python -m tests.released.record_densities PROJECT/tests/released/COMMIT
"""

import importlib
import inspect
import lzma
import pathlib
import pickle
import sys
from dataclasses import replace

import astropy.units as u
import numpy as np

import astro_frwfree as frw

from . import record, record_measure
from .record import plain, quietly

BUILT_INS = ("DataDriven27", *record_measure.BUILT_INS)
COMMAND_LINES = (
    "distances 0.5 6 -c DataDriven27",
    "lens 0.5 2 -c DataDriven27 --levels 0.9 --seed 3",
    "h0 -c DataDriven27",
    "calibrate planck-early --method measure --truth dgp --n-mocks 5 --n-draws 50 "
    "--z 1 --bao desi-dr2",
)
RELEASES = ("pantheon-plus desi-dr2 planck-early", "union3.1 desi-dr2-lya-fs")
Z = record_measure.Z
LONG = np.repeat(np.linspace(0.1, 3, 30), 700)


def is_marked_private(kind, member):
    """Whether a class marks a member so, in its docstring or in the comment above a field."""
    if ":meta private:" in str(vars(kind).get(member).__doc__):
        return True
    is_field = member in inspect.get_annotations(kind)
    return is_field and f"#: :meta private:\n    {member}:" in inspect.getsource(kind)


def offered():
    """`record.names`, without bare modules and without members that are marked private."""

    def is_offered(key):
        path, _, name = key.partition(":")
        owner, _, member = name.partition(".")
        if not member:
            return bool(owner)
        kind = getattr(importlib.import_module(path), owner)
        return not any(is_marked_private(base, member) for base in kind.__mro__)

    return {key: value for key, value in record.names().items() if is_offered(key)}


def defaults():
    """What each flag of each command stands at if it is not given."""
    return record.flags(lambda action: repr(action.default))


def of_band(band):
    """Its statistics, with one that was not computed when it was made."""
    found = [band.best, band.std, *band.interval(), band.percentile(40)]
    return [plain(np.ravel(x)[::700]) for x in found]


def of_draw(draw):
    found = {k: getattr(draw, k) for k in ("H0", "Om0", "Ob0", "Ode0", "Ok0", "H0_rd")}
    found |= {k: getattr(draw, k)(Z) for k in ("distmod", "Ode", "growth_factor")}
    return {name: plain(value) for name, value in found.items()}


def of_unitless(functions, n_modes):
    x = np.random.default_rng(2).standard_normal(n_modes)
    found = {"Om0": functions.Om0(x), "Ob0": functions.Ob0(x)}
    found["z"] = functions.z_at_luminosity_distance(np.array([40.0, 5000]), x, 73)
    return {name: plain(value) for name, value in found.items()}


@quietly()
def of_cosmology(cosmo):
    found, n = record_measure.of_cosmology(cosmo), cosmo.n_modes
    found["mode_rows"] = plain(cosmo.mode_rows.sum(axis=0))
    del found["covariance"]  # which the modes determine
    for name in "Om0_modes", "Ob0_modes", "H0_rd", "H0_rd_modes":
        found[name] = plain(getattr(cosmo, name))
    if cosmo.r_d is not None:
        x = np.linspace(-1, 1, n)
        found["r_d"] = [plain(cosmo.r_d), plain(cosmo.r_d_err)]
        found["r_d of x"] = [plain(cosmo.unitless().r_d(x, H0)) for H0 in (None, 73)]
    draws = [*frw.confidence.draws(cosmo, 2, rng=5), cosmo.at(np.ones(n), H0=73)]
    draws += frw.confidence.draws(cosmo, 2, rng=5, H0_err=1)[1:]
    for i, draw in enumerate(draws):
        found |= {f"draw {i}: {k}": v for k, v in of_draw(draw).items()}
    found |= {f"unitless: {k}": v for k, v in of_unitless(cosmo.unitless(), n).items()}
    for name in "age", "Om", "Ob", "Ode", "w", "growth_rate", "critical_density":
        band = frw.confidence.band(cosmo, name, 0.5, n_draws=100, rng=0)
        found[f"band of {name}"] = of_band(band)
    band = frw.confidence.band(cosmo, "comoving_distance", LONG, n_draws=300, rng=0)
    return found | {"long band": of_band(band)}


@quietly()
def of_fit(fit):
    found = record_measure.of_fit(fit)
    found |= {f"nuisance {k}": [*map(plain, v)] for k, v in fit.nuisance.items()}
    if fit.Om0 is not None:
        found["Om0"] = [fit.Om0, fit.Om0_err]
    found["draw_modes"], found["terms: modes"] = (
        plain(modes.T @ modes) for modes in (fit.draw_modes, fit.series_terms[1])
    )
    steps = np.eye(len(fit.modes))  # the sign of a fit's mode is arbitrary
    rates = fit.series(np.vstack([steps, -steps])).efunc(1.0)
    found["series"] = [rates.mean(), rates.std()]
    cosmo = of_cosmology(fit.to_cosmology())
    return found | {f"cosmology: {k}": v for k, v in cosmo.items()}


def mocks():
    """Probes that measure the densities, with a nuisance parameter called sigma8."""
    truth = frw.simulation.universe("evolving", H0=68)
    z = np.repeat([0.5, 1.0, 2.3], 2)
    likes = (
        frw.simulation.pantheon_like(n=120, noise=False),
        frw.BAOSample(z, 30 * z, ["DM", "DH"] * 3, 0.03 * np.eye(6) + 0.005),
        frw.datasets.load("planck-early"),
        frw.Observation(
            scaled_rate,
            np.array(Z),
            value=[1, 1, 1],
            err=0.05,
            nuisance={"sigma8": 0.8},
        ),
    )
    return [frw.simulation.mock(truth, like, rng=i) for i, like in enumerate(likes, 4)]


def scaled_rate(cosmo, z, sigma8):
    """Pickles find it under this name, wherever they were made."""
    return sigma8 * cosmo.efunc(z)


@quietly()
def results(probes):
    """One of each other kind of object that a user can pickle."""
    cosmo, band = frw.DataDriven27, frw.confidence.band
    # astropy 8 cannot open the pickles of its own cosmologies from astropy 7.
    w0wa = replace(frw.parametric.fit_w0wa(probes[:3]), cosmology=None)
    departure = replace(
        frw.parametric.departure_from_lcdm(probes[:3], rng=0), lcdm=None
    )
    return {
        "short band": band(cosmo, "Ode", Z, n_draws=50, rng=0),
        "band made again": band(cosmo, "Om", LONG, n_draws=200, rng=0, exact=True),
        "interpolated band": band(cosmo, "distmod", LONG, n_draws=100, rng=0),
        "interpolated pairs": band(
            cosmo, "time_delay_distance", 0.05, LONG, n_draws=100, rng=0
        ),
        "unitless": cosmo.unitless(),
        "draw": frw.confidence.draws(cosmo, 2, rng=0)[1],
        "universe": frw.simulation.universe("dgp"),
        "glass": cosmo.to_format("glass"),
        "lcdm": frw.parametric.fit_lcdm(probes[:3], n_draws=20, rng=0),
        "w0wa": w0wa,
        "departure": departure,
    }


@quietly()
def of_results(saved):
    found = {k: of_band(v) for k, v in saved.items() if k.endswith(("band", "pairs"))}
    found["band made again"] = of_band(saved["band made again"])
    found |= {f"draw: {k}": v for k, v in of_draw(saved["draw"]).items()}
    found |= of_unitless(saved["unitless"], 17)
    found["r_d"] = plain(saved["unitless"].r_d(np.ones(17)))
    found["universe"] = plain(saved["universe"].age(Z))
    found["glass"] = plain(saved["glass"].comoving_distance(np.array(Z)))
    lcdm, w0wa, departure = (saved[k] for k in ("lcdm", "w0wa", "departure"))
    found["lcdm"] = [lcdm.Om0, lcdm.chi2, plain(lcdm.H0), plain(lcdm.H0_err)]
    found["w0wa"] = [w0wa.w0, w0wa.wa, w0wa.wa_err, w0wa.chi2, w0wa.sigma]
    found["departure"] = [departure.sigma, departure.ln_evidence, departure.chi2]
    return found


def write_pickle(folder, name, item):
    (folder / f"{name}.pickle.xz").write_bytes(lzma.compress(pickle.dumps(item)))


def write_cosmology(folder, name, cosmo):
    cosmo.write(str(folder / f"{name}.ecsv"))
    (folder / f"{name}.yaml").write_text(cosmo.to_format("yaml"))
    write_pickle(folder, name, cosmo)


def write_interface(folder):
    """Write the names, the flags and their defaults."""
    record.write_json(folder / "names.json", offered())
    record.write_json(folder / "flags.json", record.flags())
    record.write_json(folder / "defaults.json", defaults())


def save(folder):
    """Write the files, and return the numbers of what is in each."""
    probes, numbers = mocks(), {}
    fits = {
        "densities": frw.measure(probes),
        "free": frw.measure(probes[:3], Ok0="free"),
        "placeholder": frw.measure(probes[:2]),
    }
    for name, fit in fits.items():
        numbers[f"fit_{name}"] = of_fit(fit)  # the pickle holds what that leaves cached
        write_pickle(folder, f"fit_{name}", fit)
    for name, cosmo in {
        "builtin": frw.DataDriven27,
        "curved": fits["free"].to_cosmology(name="curved"),
        "given": fits["densities"].to_cosmology(H0=73, Om0=0.3, m_nu=0.1 * u.eV),
        "placeholder": fits["placeholder"].to_cosmology(name="placeholder"),
    }.items():
        write_cosmology(folder, f"cosmology_{name}", cosmo)
        numbers[f"cosmology_{name}"] = of_cosmology(cosmo)
    write_pickle(folder, "results", saved := results(probes))
    return numbers | {"results": of_results(saved)}


if __name__ == "__main__":
    # Under its importable name, by which the pickles refer to `scaled_rate`.
    this = importlib.import_module(__spec__.name)
    target = pathlib.Path(sys.argv[1])
    target.mkdir()
    write_interface(target)
    record.write_json(
        target / "numbers.json",
        {name: of_cosmology(getattr(frw, name)) for name in BUILT_INS}
        | {line: record.of_command(line) for line in COMMAND_LINES}
        | {names: of_fit(frw.measure(*names.split())) for names in RELEASES}
        | this.save(target),
    )
