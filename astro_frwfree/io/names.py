"""What a column's name says: which quantity it holds, and in which unit."""

import re
import warnings
from collections.abc import Iterable

import astropy.units as u

# Each list is in order of preference, and spelled as `key` spells it.
REDSHIFT = ("zhd", "zcmb", "z", "redshift", "zspec", "zsn")
HELIOCENTRIC = ("zhel", "zhelio", "zheliocentric")
MODULUS = ("mu", "mush0es", "distmod", "distancemodulus", "modulus", "muobs", "dm")
PEAK = ("mb", "mag", "magnitude", "m")  # standardised in some tables, raw in others
MAGNITUDE = ("mbcorr", "mcorr", *MODULUS, *PEAK)
# "sn" is last, since SNANA begins its rows with that tag.
NAME = ("name", "cid", "snid", "snname", "id", "object", "sn")
LENS_NAME = ("name", "lens", "id", "lensname", "system", "object")
Z_LENS = ("zlens", "zl", "zd", "zdeflector", "lensredshift")
Z_SOURCE = ("zsource", "zs", "zsrc", "sourceredshift")
DDT = ("ddt", "ddeltat", "timedelaydistance", "ddtmedian", "ddtmean")
BAO = {
    "z": ("z", "zeff", "redshift"),
    "value": ("value", "valueatz"),
    "kind": ("kind", "quantity"),
}
#: For each role, the method that predicts it and the names that its column may have.
QUANTITIES = {
    "H": ("H", ("h", "hz", "hubble", "hubbleparameter", "hobs")),
    "D_L": ("luminosity_distance", ("dl", "lumdist", "luminositydistance")),
    "D_A": ("angular_diameter_distance", ("da", "angulardiameterdistance")),
    "D_M": (
        "comoving_transverse_distance",
        ("comovingtransversedistance", "transversedistance"),
    ),
    "D_C": ("comoving_distance", ("dc", "comovingdistance")),
}
_ERROR = (
    *("{}errfinal", "{}err", "{}error", "d{}", "e{}", "err{}", "sigma{}", "sig{}"),
    *("{}sigma", "{}unc", "{}uncertainty", "{}errdiag"),
)

_UNIT_WORD = re.compile(
    r"(?i)%|(?<![a-z])(m?mag|[kmg]?pc|per ?cent|pct|km|m ?/ ?s|[kmg]?lyr?|days?|dex"
    r"|deg|arcsec|[cm]m|m(?-i:$))(?![a-z])"
)
_BRACKETED = re.compile(r"(?<=\S)\s*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))$")
_SUFFIXED = re.compile(
    r"(?i)(?<=[^\W_])[_ /]+((?:[kmg]pc(?:[_ /]*h\w*)?|mmag|pct|percent|%))$"
)
_SPELLINGS = {"mpc": "Mpc", "gpc": "Gpc", "kpc": "kpc", "mag": "mag", "mmag": "mmag"}
_SPELLINGS |= {"pct": "%", "percent": "%", "per cent": "%"}
_MARKUP = re.compile(r"\\(?:math[a-z]{2}|text(?:[a-z]{2})?|rm|it|bf)\b|\\[,;! ]|[${}]")
_GREEK = str.maketrans({"μ": "mu", "µ": "mu", "σ": "sigma", "δ": "delta"})


def own_error_keys(stems: Iterable[str]) -> tuple[str, ...]:
    """The names of an error that say which column it belongs to, the surest first."""
    return tuple(pattern.format(stem) for stem in stems for pattern in _ERROR)


def error_keys(stems: Iterable[str]) -> tuple[str, ...]:
    """Those, and then the names that any error may have."""
    return *own_error_keys(stems), "err", "error", "sigma", "uncertainty"


_VALUES = (*MAGNITUDE, *DDT, *(k for _, keys in QUANTITIES.values() for k in keys))
#: The names that mark a line as a header.
KNOWN = frozenset(
    {*REDSHIFT, *HELIOCENTRIC, *NAME, *LENS_NAME, *Z_LENS, *Z_SOURCE, *_VALUES}
    | {*error_keys(_VALUES), *(k for keys in BAO.values() for k in keys)}
    | {"dt", "samples", "weight", "variance", "dmedian", "dsmedian", "dlsmedian"}
)


def plain(text: str) -> str:
    """Without LaTeX's markup."""
    return _MARKUP.sub("", text).replace("\\%", "%").replace("~", " ").strip()


def _parts(name: str) -> tuple[str, str]:
    """A name, and what may be its unit."""
    name = plain(name[:200])
    found = _BRACKETED.search(name) or _SUFFIXED.search(name)
    if not found:
        return name, ""
    return name[: found.start()], "".join(found.groups(""))


def key(name: str) -> str:
    """A column name without its case, punctuation, markup and unit."""
    name = _parts(name)[0].lower().translate(_GREEK)
    name = re.sub(r"\+$", "plus", re.sub(r"(?<=[^-])[-−]$", "minus", name))
    return re.sub(r"[\W_]", "", name)


def is_unit(text: str) -> bool:
    """Whether this is meant as a unit. Other things in brackets, as (CMB), are not."""
    return bool(_UNIT_WORD.search(plain(text)))


def parse_unit(text: str) -> u.UnitBase | None:
    """A unit as people write it. One that is not understood converts to nothing."""
    text = plain(text).replace("−", "-")
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1].strip()
    if not text.strip("-–— ") or text.lower() == "none":
        return None
    text = re.sub(
        "(?i)per cent|[a-z]+", lambda w: _SPELLINGS.get(w[0].lower(), w[0]), text[:100]
    )
    with warnings.catch_warnings(action="ignore"):
        return u.Unit(text, parse_strict="silent")


def unit_in(name: str) -> u.UnitBase | None:
    """The unit that a name states, as in ``ddt [Gpc]`` or ``ddt_Gpc``."""
    text = _parts(name)[1]
    return parse_unit(text) if is_unit(text) else None
