"""Bands of whole catalogues, whose statistics are interpolated between a few exact values."""
