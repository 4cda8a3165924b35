"""What release 20a2d9d offers keeps working. Expected values: that release itself."""

import pickle

import pytest

import astro_frwfree as frw

from . import record, record_densities
from .test_released import FOLDER, assert_numbers, opened, recorded
from .test_released_measure import SOLVED

FOLDER = FOLDER.with_name("20a2d9d")
NUMBERS = recorded("20a2d9d", "numbers")
# Growth is solved to 1e-11 at each step, and w takes a numerical derivative.
EXACT = 1e-8


@pytest.mark.parametrize("name", record_densities.BUILT_INS)
def test_built_ins(name):
    found = record_densities.of_cosmology(getattr(frw, name))
    assert_numbers(found, NUMBERS[name], EXACT)


@pytest.mark.parametrize("line", record_densities.COMMAND_LINES)
def test_commands(data, line):
    assert_numbers(record.of_command(line), NUMBERS[line], SOLVED)


@pytest.mark.long
@pytest.mark.parametrize("names", record_densities.RELEASES)
def test_measure_on_the_releases(data, names):
    found = record_densities.of_fit(frw.measure(*names.split()))
    assert_numbers(found, NUMBERS[names], SOLVED)


@pytest.mark.long
@pytest.mark.parametrize("path", sorted(FOLDER.glob("*_*.*")), ids=lambda p: p.name)
def test_saved_files_open_whole(path):
    entry = path.name.partition(".")[0]
    describe = getattr(record_densities, f"of_{entry.partition('_')[0]}")
    saved = opened(path)
    assert_numbers(describe(saved), NUMBERS[entry], EXACT)
    assert_numbers(describe(pickle.loads(pickle.dumps(saved))), NUMBERS[entry], EXACT)


def test_pickled_results():
    found = record_densities.of_results(opened(FOLDER / "results.pickle.xz"))
    assert_numbers(found, NUMBERS["results"], EXACT)


def test_a_band_that_was_pickled_without_its_draws_says_so():
    with pytest.raises(ValueError, match="pickled this band without its draws"):
        opened(FOLDER / "results.pickle.xz")["short band"].mean()


@pytest.mark.long
def test_pickled_probes_give_the_same_fits_again():
    probes = [*opened(FOLDER / "fit_densities.pickle.xz").probes.values()]
    found = record_densities.of_fit(frw.measure(probes))
    assert_numbers(found, NUMBERS["fit_densities"], SOLVED)
    found = record_densities.of_results(record_densities.results(probes))
    assert_numbers(found, NUMBERS["results"], SOLVED)
