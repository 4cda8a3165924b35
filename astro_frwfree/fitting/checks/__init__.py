"""Tests of a finished fit: its chi-square, its tensions, and its distance from a known truth."""
