"""Record what release 5008721 added: `measure`, `at`, `unitless` and files of format 2.

It is run as ``record.py`` is, with the real data at hand::

    PYTHONPATH=CHECKOUT python -m tests.released.record_measure tests/released/COMMIT
"""

import pathlib
import pickle
import sys

import astropy.units as u
import numpy as np

import astro_frwfree as frw

from . import record
from .record import plain, quietly

BUILT_INS = (
    "DataDriven26",
    "DataDriven26DES",
    "DataDriven26Union3",
    "PantheonPlusSH0ES",
    *record.BUILT_INS,
)
COMMAND_LINES = (
    "distances 0.5 6 -c DataDriven26",
    "lens 0.5 2 -c DataDriven26DES --H0 73 --H0-err 1",
    "h0 -c DataDriven26",
    "calibrate --method measure --truth evolving --n-mocks 10 --n-draws 50 --z 1",
)
RELEASES = (
    "pantheon-plus desi-dr2 planck-acoustic planck-rd",
    "pantheon-plus-sh0es desi-dr2",
    "union3 desi-dr2 chronometers",
)
Z = [0.3, 1.0, 2.2]


@quietly()
def of_cosmology(cosmo):
    found = record.of_cosmology(cosmo)
    x = np.random.default_rng(1).standard_normal(cosmo.n_modes)
    found |= {"n_modes": cosmo.n_modes, "H0_err": plain(cosmo.H0_err)}
    found["z_eq"], found["Om0_fitted"] = cosmo.z_eq, cosmo.Om0_fitted
    for label, H0 in ("at", None), ("at, H0 = 73", 73):
        draw = cosmo.at(x, H0=H0)
        for name in "H", "luminosity_distance", "age":
            found[f"{label}: {name}"] = plain(getattr(draw, name)(Z))
        found[f"{label}: Om0"] = draw.Om0
        found[f"{label}: unitless"] = plain(
            cosmo.unitless().time_delay_distance(0.2, np.array(Z), x, H0)
        )
    return found


def of_sample(sample):
    return record.of_sample(sample) | {"calibrators": plain(sample.calibrators)}


@quietly()
def of_fit(fit):
    names = "chi2 dof coefficients covariance z_max Ok0 Ok0_err"
    names += " H0 H0_err M M_err r_d r_d_err H0_rd H0_rd_err"
    found = {k: plain(v) for k in names.split() if (v := getattr(fit, k)) is not None}
    found |= {f"chi2 of {name}": chi2 for name, chi2 in fit.chi2_by_probe.items()}
    found["tension"] = plain(fit.tension()["sigma"])
    cosmo = fit.to_cosmology()
    return found | {f"cosmology: {k}": v for k, v in of_cosmology(cosmo).items()}


@quietly()
def of_probes(*probes):
    """The fits that take any probes, without a model and with one."""
    lcdm = frw.parametric.fit_lcdm(*probes, n_draws=50, rng=0)
    return of_fit(frw.measure(*probes)) | {
        "lcdm": [lcdm.Om0, lcdm.chi2, plain(lcdm.H0), plain(lcdm.H0_err)]
    }


def mocks():
    """One probe of each kind."""
    truth = frw.simulation.universe("evolving", H0=70)
    survey = frw.simulation.pantheon_like(n=300, noise=False)
    hosts = np.where(np.arange(300) < 8, 33 + survey.z, np.nan)
    z = np.repeat([0.5, 1.0, 2.3], 2)
    likes = (
        frw.SupernovaSample(survey.z, survey.mag, survey.covariance, calibrators=hosts),
        frw.BAOSample(z, 30 * z, ["DM", "DH"] * 3, 0.03 * np.eye(6) + 0.005),
        frw.datasets.load("planck-acoustic"),
        frw.Observation("H", [0.4, 0.9], value=[90, 120], err=6),
        frw.Observation("r_d", value=147 * u.Mpc, err=3 * u.Mpc),
        frw.time_delays.Lens(0.5, 2, 3000, err_plus=150, err_minus=120, name="A"),
    )
    return [frw.simulation.mock(truth, like, rng=i) for i, like in enumerate(likes)]


def save(folder):
    """Write the files, and return the numbers of what is in each."""
    probes, numbers = mocks(), {}
    fits = {
        "measure": frw.measure(probes),
        "free": frw.measure(probes, Ok0="free", prior="flexible", z_eq=3000),
    }
    for name, fit in fits.items():
        numbers[f"fit_{name}"] = of_fit(fit)  # the pickle holds what that leaves cached
        (folder / f"fit_{name}.pickle").write_bytes(pickle.dumps(fit))
    for name, cosmo in {
        "builtin": frw.DataDriven26,
        "curved": fits["free"].to_cosmology(name="curved"),
        "given": fits["measure"].to_cosmology(H0=73, Om0=0.3, name="given"),
        "short": frw.PantheonDESI,
    }.items():
        cosmo.write(str(folder / f"cosmology_{name}.ecsv"))
        (folder / f"cosmology_{name}.yaml").write_text(cosmo.to_format("yaml"))
        (folder / f"cosmology_{name}.pickle").write_bytes(pickle.dumps(cosmo))
        numbers[f"cosmology_{name}"] = of_cosmology(cosmo)
    sample = probes[0][:60]
    sample.write(folder / "sample_calibrated.ecsv")
    sample.write(folder / "sample_calibrated.fits")
    (folder / "sample_calibrated.pickle").write_bytes(pickle.dumps(sample))
    numbers["sample_calibrated"] = of_sample(sample)
    (folder / "probes.pickle").write_bytes(pickle.dumps(probes))
    numbers["probes"] = of_probes(*probes)
    (folder / "unitless.pickle").write_bytes(pickle.dumps(frw.DataDriven26.unitless()))
    return numbers


if __name__ == "__main__":
    target = pathlib.Path(sys.argv[1])
    target.mkdir()
    record.write_json(target / "names.json", record.names())
    record.write_json(target / "flags.json", record.flags())
    record.write_json(
        target / "numbers.json",
        {name: of_cosmology(getattr(frw, name)) for name in BUILT_INS}
        | {line: record.of_command(line) for line in COMMAND_LINES}
        | {names: of_fit(frw.measure(*names.split())) for names in RELEASES}
        | save(target),
    )
