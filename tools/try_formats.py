"""Write a table in each format of the extra ``formats``, and read it back.

Run it where only that extra is installed, to see that it lacks nothing.
"""

import pathlib
import tempfile

import openpyxl
from astropy.table import Table

from astro_frwfree import Observation

table = Table({"z": [0.5, 1.0], "H": [90.5, 120.5], "err": [5.5, 6.5]})
with tempfile.TemporaryDirectory() as folder:
    paths = [
        pathlib.Path(folder, f"t.{end}") for end in ("parquet", "html", "h5", "xlsx")
    ]
    table.write(paths[0])
    table.write(paths[1])
    table.write(paths[2], path="data")
    workbook = openpyxl.Workbook()
    for row in table.colnames, *table.as_array().tolist():
        workbook.active.append(row)
    workbook.save(paths[3])
    for path in paths:
        assert Observation.read(path).value.tolist() == [90.5, 120.5], path
        print(f"read {path.suffix}")
