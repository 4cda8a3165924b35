"""Floats as text. Expected values: Python's repr."""

import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from astro_frwfree.tables import floats


@pytest.mark.parametrize("has_pyarrow", [True, False])
@given(
    rows=st.lists(st.tuples(*[st.floats() | st.floats(-1e10, 1e10)] * 3), min_size=1)
)
def test_the_digits_are_those_of_repr(rows, has_pyarrow):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(floats, "_WORTH_IMPORTING", 0)
        if not has_pyarrow:
            patch.setitem(sys.modules, "pyarrow", None)
        found = floats.float_rows(np.array(rows), "; ", {"nan": "", "inf": "+Inf"})
    spelled = {"nan": "", "inf": "+Inf"}
    assert found == ["; ".join(spelled.get(repr(x), repr(x)) for x in r) for r in rows]


def test_values_of_every_size():
    rng = np.random.default_rng(0)
    values = rng.normal(size=60_000) * 10.0 ** rng.integers(-8, 20, 60_000)
    assert floats.float_rows(values[:, np.newaxis], ",") == [
        *map(repr, values.tolist())
    ]
