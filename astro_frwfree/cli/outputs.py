"""Print and save what a command found."""

from collections.abc import Mapping

from astropy.table import Table

from ..io.output import check_writable, table_suffix, write_table
from .options import Arguments


def check_output(args: Arguments) -> None:
    """Refuse a file that cannot be written, before the work is done."""
    if args.writes_file and args.output is not None:
        table_suffix(args.output)
        check_writable(args.output, args.overwrite)


def show(table: Table, formats: Mapping[str, str] | str) -> None:
    """Print a whole table, with one format for its floats or one for each column."""
    shown = Table(table)
    for name in shown.colnames:
        if shown[name].dtype.kind == "f":
            shown[name].format = (
                formats if isinstance(formats, str) else formats.get(name)
            )
    print(
        "\n".join(line.rstrip() for line in shown.pformat(max_lines=-1, max_width=-1))
    )


def save(table: Table, args: Arguments) -> None:
    """Write a table to ``--output``, if that was given."""
    if args.output is not None:
        write_table(table, args.output, overwrite=args.overwrite)
        print(f"wrote {args.output}")
