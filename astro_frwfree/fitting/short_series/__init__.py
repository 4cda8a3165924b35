"""The method of Wagner & Meyer (2019), which `reconstruct` applies: a series of a chosen length."""
