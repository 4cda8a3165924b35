"""Read a user's catalogue in batches, and write it back with more columns.

Only the columns in use are interpreted. If the format stays the same, the file is copied
around the new cells. Otherwise its table passes through `tables.typed`.
"""
