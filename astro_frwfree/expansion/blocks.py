"""Evaluate an elementwise function quickly, in little more memory than its result."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._typing import Values

# Few enough that a function's temporaries stay in the cache, and enough that the time
# to call numpy does not count.
BLOCK = 65_536


def blockwise(function: Callable[..., Values], scale: Values, *args: Values) -> Values:
    """``scale * function(*args)`` in double precision, a block at a time."""
    for arg in args:
        if type(arg) is not float:
            break
    else:
        return scale * function(*args)
    if np.broadcast(*args).size <= BLOCK:
        return scale * function(*(np.asarray(arg, dtype=float) for arg in args))
    flags: Any = [["readonly"]] * len(args) + [["writeonly", "allocate"]]
    blocks = np.nditer(
        [*args, None],
        flags=["external_loop", "buffered"],
        op_flags=flags,
        op_dtypes=[float] * (len(args) + 1),
        casting="same_kind",
        buffersize=BLOCK,
    )
    with blocks:
        for *block, out in blocks:
            np.multiply(function(*block), scale, out=out)
        return blocks.operands[-1]
