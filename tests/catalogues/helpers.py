import pathlib

from astro_frwfree import DataDriven27

#: The command for three new columns, from one file to another.
CALC = "calc {} -o {} --quantities D_L --levels --n-draws 9 --overwrite"
NEW = ["D_L", "D_L_median", "D_L_std"]


def distances(*z):
    return DataDriven27.luminosity_distance(list(z)).value


def text_of(name):
    return pathlib.Path(name).read_bytes().decode()
