"""The result of a fit, and the cosmology that it makes."""

from .reconstruction import Reconstruction

__all__ = ["Reconstruction"]
