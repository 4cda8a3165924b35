import pickle

import astropy.units as u
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from astro_frwfree import BAOSample, DataError, SupernovaSample

Z, MAG = [0.1, 0.5, 1.0], [19.0, 23.0, 25.0]
MATRIX = np.array([[4.0, 1, 2], [1, 5, 3], [2, 3, 9]]) / 100


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"z": [0.1, np.nan, 1]}, r"z must be finite, but z\[1\] = nan"),
        ({"z": [0.1, np.inf, 1]}, "z must be finite"),
        ({"z": [0.1, 0, 1]}, r"z must be positive, but z\[1\] = 0"),
        ({"z": [3000, 9000, 30000]}, "a redshift below 100"),
        ({"z": Z * u.m}, "not convertible"),
        ({"z": np.ma.array(Z, mask=[0, 1, 0])}, "masked"),
        ({"z": [Z]}, "1-dimensional"),
        ({"z": MAG, "mag": Z}, "swapped"),
        ({"z_hel": [0.1, 5, 1]}, "z_hel must be close to z"),
        ({"z": []}, "empty"),
        ({"z_hel": [-0.1, 0.5, 1]}, "z_hel must be positive"),
        ({"mag": [19, 23]}, "shapes disagree.*z has 3, mag has 2"),
        ({"mag": [460, 2900, 6800]}, "no distance or flux"),
        ({"mag": ["a", "b", "c"]}, "mag cannot be used as numbers"),
        ({"covariance": np.eye(4)}, "covariance has 4"),
        ({"covariance": [1, -1, 1]}, "positive definite"),
        ({"covariance": np.ones((3, 3))}, "not positive definite"),
        ({"names": ["a"]}, "names has 1"),
    ],
)
def test_bad_input_names_its_cause(changes, cause):
    with pytest.raises(DataError, match=cause):
        SupernovaSample(**{"z": Z, "mag": MAG, "covariance": MATRIX} | changes)


def test_a_sample_is_a_frozen_copy():
    z, matrix = np.array(Z), MATRIX.copy()
    sample = SupernovaSample(z, MAG, matrix)
    z[0] = matrix[0, 0] = 9
    assert_array_equal(sample.z, Z)
    assert_array_equal(sample.z_hel, Z)
    assert_array_equal(pickle.loads(pickle.dumps(sample)).covariance, MATRIX)
    with pytest.raises(ValueError, match="read-only"):
        sample.mag[0] = 0
    with pytest.raises(AttributeError):
        sample.z = z


@pytest.mark.parametrize("rows", [[True, False, True], [0, 2], slice(None, None, 2)])
def test_masks_cut_both_axes(rows):
    part = SupernovaSample(Z, MAG, MATRIX, names=list("abc"))[rows]
    assert_array_equal(part.covariance, [[0.04, 0.02], [0.02, 0.09]])
    assert part.names.tolist() == ["a", "c"]


def test_cuts_are_recorded():
    part = SupernovaSample(Z, MAG, MATRIX).cut(z_min=0.1).cut(z_max=0.5)
    assert part.z.tolist() == [0.5]
    assert part.provenance["cut"] == "z > 0.1 keeps 2 of 3; then z <= 0.5 keeps 1 of 2"


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([True, False], "cannot be taken"),
        ([0, 0], "twice"),
        ([False] * 3, "no supernova"),
    ],
)
def test_bad_masks(rows, cause):
    with pytest.raises(DataError, match=cause):
        SupernovaSample(Z, MAG, MATRIX)[rows]


def test_bao_kinds():
    bao = BAOSample([2, 2, 2], [1, 1, 1], ["DH_over_rs", "dm/rd", "DV"], [1, 1, 1])
    assert bao.combine(4, 2) == pytest.approx([2, 4, (2 * 4**2 * 2) ** (1 / 3)])
    with pytest.raises(DataError, match="'DA_over_rs' is none of"):
        BAOSample([1], [1], ["DA_over_rs"], [1])
    with pytest.raises(DataError, match="value must be positive"):
        BAOSample([1], [-1], ["DM"], [1])
