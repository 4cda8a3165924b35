"""Refuse, or warn of, whatever in a table would change a result if it were ignored."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .._typing import Array
from ..errors import DataError, DataWarning, warn
from ..tables.cells import with_errors
from ..tables.columns import Columns
from ..tables.names import key, without_unit
from .column_names import own_error_keys

# What in a name says that the column is not the plain quantity.
_FACTOR = re.compile(
    r"(?i)[*/×·^²]? ?\(? ?1 ?\+ ?z\w*\)?"  # a power of 1 + z
    r"|(?<!\bw)(?<!\bn)[*/×·^²](?!$).*|²|_over_\w+|_times_\w+"
    r"|(?<![\w.])(?!1\b|1[a-zσ])[0-9.]+ ?-?(sig(ma)?|σ)\b|(?<=_)[2-9]_?sig(ma)?\b|\bfwhm\b"
    r"|\b(log|ln|lg)(10)?(?=\b|_|(?-i:[A-Z]))"
    r"|\bx ?10+\b|\b1e-?[0-9]+\b|[(\[] ?(10+|h|r_?[ds]|rel\w*|frac\w*|var\w*) ?[)\]]"
)
_WORDS = "err|error|sigma|sig|unc|uncertainty|std|stdev|var"
_SYSTEMATIC = "sys|syst|systematic|systematics"
_PARTS = f"{_SYSTEMATIC}|stat|statistical|tot|total|int|intrinsic"
_SIDES = re.compile(".*(plus|minus|hi|high|lo|low|up|upper|down|lower|tot|total)")


def check_name(table: Columns, index: int, allowed: str = "") -> None:
    """Refuse a column whose name has a factor or a function, which would not be applied."""
    name = table.names[index]
    # A column of errors that were taken from the values' cells is named "the ± in ...".
    if name.startswith("the ") or not table.has_header:
        return
    rest = (
        re.sub(f"(?i){allowed}", " ", without_unit(name))
        if allowed
        else without_unit(name)
    )
    if found := _FACTOR.search(rest):
        raise DataError(
            f"{table.source}, column {name!r}: {found[0].strip()!r} in its name would not be "
            "applied. Convert the column to the plain quantity with 1-sigma errors, and give "
            "it a plain name"
        )


def has_errors(table: Columns, index: int) -> bool:
    """Whether a column has errors in its cells, or in a column that is named after it."""
    keys = own_error_keys([key(table.names[index])])
    return any(key(name) in keys for name in table.names) or any(
        with_errors(c)[1] > 0 for c in table.texts(index)[:20]
    )


def systematic_keys(stems: Iterable[str]) -> list[str]:
    """The names that a column of systematic errors may have, for values with these names."""
    return [
        form.format(stem=stem, word=word)
        for word in _SYSTEMATIC.split("|")
        for stem in (*stems, "")
        for form in (
            "{stem}err{word}",
            "{stem}{word}err",
            "{stem}{word}",
            "sigma{word}",
        )
    ]


class Used(NamedTuple):
    """A column of values that is in use: its index, its errors' role, and their indices."""

    index_: int
    role: str
    errors: list[int]

    def claims(self, table: Columns, name: str) -> bool:
        """Whether another column's name, spelled as by `key`, marks it as an error of this one."""
        stem = re.escape(key(table.names[self.index_]))
        parts = f"(?:{_PARTS})"
        forms = [
            f"{stem}{parts}?(?:{_WORDS})\\w*|{stem}{parts}",
            f"(?:d|e|{_WORDS}){parts}?{stem}{parts}?|{parts}(?:{_WORDS}){stem}",
            *(re.escape(key(table.names[i])) + parts for i in self.errors),
        ]
        if self.role in ("err", "mag_err"):
            forms.append(f"(?:{_WORDS}){parts}|{parts}(?:{_WORDS})|{_SYSTEMATIC}")
        return bool(re.fullmatch("|".join(forms), name))


def warn_of_unused(
    table: Columns,
    left: Sequence[int],
    used: Sequence[Used],
    corrections: Mapping[str, str],
    quiet: str | None,
) -> None:
    """Warn of each column that is `left`, and looks like an error or a correction."""
    keys = {i: key(table.names[i]) for i in left if table.has_header}
    keys = {i: k for i, k in keys.items() if not (quiet and re.fullmatch(quiet, k))}

    def report(index: int, what: str) -> None:
        name = table.names[index]
        warn(
            f"{table.source}: the column {name!r} is not used, and {what}. If it does not "
            f"matter, name it as the column 'unused' (--column unused={name})",
            DataWarning,
        )

    for own in used:
        sizes = {i: _size(table, i) for i, k in keys.items() if own.claims(table, k)}
        sizes = {i: size for i, size in sizes.items() if size.any()}
        keys = {i: k for i, k in keys.items() if i not in sizes}
        total = (
            np.mean([_size(table, i) for i in own.errors], axis=0) if own.errors else 0
        )
        if (
            np.allclose(sum(s**2 for s in sizes.values()), total**2, 0.15, 0)
            and len(sizes) > 1
        ):
            continue  # they are the parts of the error that is used
        is_total = any("tot" in key(table.names[i]) for i in own.errors)
        for i, size in sizes.items():
            name = key(table.names[i])
            is_part = (is_total or re.search("stat|int", name)) and np.all(
                size <= 1.01 * total
            )
            is_same = _SIDES.fullmatch(name) or not re.search(_PARTS, name)
            if not (is_part or (is_same and np.allclose(size, total, 0.3, 0))):
                role = f"{own.role}_sys" if own.errors else own.role
                of = table.names[own.index_]
                report(
                    i, f"looks like an error of {of!r}. To add it, name it as {role!r}"
                )
    for i, name in keys.items():
        for pattern, advice in corrections.items():
            if re.fullmatch(pattern, name) and _size(table, i).any():
                report(i, advice)


def _size(table: Columns, index: int) -> Array:
    """A column's absolute values, with 0 for whatever is no number."""
    values = table.floats(index)
    return np.abs(np.nan_to_num(values)) if values.ndim == 1 else np.zeros(len(table))
