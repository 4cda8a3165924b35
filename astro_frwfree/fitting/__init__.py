"""Fit an expansion history to measurements: `measure`, and the paper's `reconstruct`.

Both gather their `input_data`, hand them to the `solver`, run the `checks`, and return a
`result`.
"""

from .measure import measure
from .reconstruct import reconstruct

__all__ = ["measure", "reconstruct"]
