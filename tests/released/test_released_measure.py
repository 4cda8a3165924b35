"""What release 5008721 added keeps working. Expected values: that release itself."""

import pickle

import numpy as np
import pytest

import astro_frwfree as frw

from . import record, record_measure
from .test_released import FOLDER, assert_numbers, opened, recorded

FOLDER = FOLDER.with_name("5008721")
NUMBERS = recorded("5008721", "numbers")
# The solver stops within 1e-3 of an error of its solution.
SOLVED = 2e-5


# Version 0.2 corrected the Om0 of a series over all time, and so all that depends on it.
OF_OM0 = "Om0 Ode0 Om Odm Ode de_density_scale w growth_factor growth_rate".split()  # noqa: SIM905


def assert_same(found, entry, rtol=1e-9):
    released = NUMBERS[entry]
    is_all_time = released.get("z_eq") or released.get("cosmology: z_eq")
    if is_all_time and not entry.startswith("cosmology_"):  # a file keeps its Om0
        released = {k: v for k, v in released.items() if k.split()[-1] not in OF_OM0}
    assert_numbers(found, released, rtol)


@pytest.mark.parametrize("name", record_measure.BUILT_INS)
def test_built_ins(name):
    assert_same(record_measure.of_cosmology(getattr(frw, name)), name)


@pytest.mark.parametrize("line", record_measure.COMMAND_LINES)
def test_commands(line):
    assert_same(record.of_command(line), line, rtol=SOLVED)


@pytest.mark.parametrize("names", record_measure.RELEASES)
def test_measure_on_the_releases(data, names):
    assert_same(record_measure.of_fit(frw.measure(*names.split())), names, SOLVED)


@pytest.mark.long
@pytest.mark.parametrize("source", ["pickled", "simulated"])
def test_measure_on_each_kind_of_probe(source):
    is_saved = source == "pickled"
    probes = opened(FOLDER / "probes.pickle") if is_saved else record_measure.mocks()
    assert_same(record_measure.of_probes(*probes), "probes", SOLVED)


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*_*.*")), ids=lambda p: p.name)
def test_saved_files_open_whole(path):
    describe = getattr(record_measure, f"of_{path.stem.partition('_')[0]}")
    saved = opened(path)
    assert_same(describe(saved), path.stem)
    assert_same(describe(pickle.loads(pickle.dumps(saved))), path.stem)


def test_pickled_unitless():
    plain, x = (
        opened(FOLDER / "unitless.pickle"),
        np.random.default_rng(1).normal(size=16),
    )
    found = plain.time_delay_distance(0.2, np.array(record_measure.Z), x)
    assert found == pytest.approx(NUMBERS["DataDriven26"]["at: unitless"], rel=1e-9)
