"""Write a typed table in each format, with every value and null, or refuse it first."""
