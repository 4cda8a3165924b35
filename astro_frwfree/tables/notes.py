"""The notes on how a catalogue's new columns were made, which stay apart from the user's own."""

from collections.abc import Mapping
from typing import Any, TypeAlias

#: Values under the keys of `KEYWORDS`.
Notes: TypeAlias = Mapping[str, str | int]

#: The FITS keyword of each note.
KEYWORDS = {
    "cosmology": "FRWCOSMO",
    "software": "FRWSOFT",
    "seed": "FRWSEED",
    "n_draws": "FRWDRAWS",
    "computed_columns": "FRWCOLS",
    "earlier_runs": "FRWPAST",
}
#: The notes that it takes to repeat a run.
SETTINGS = ("cosmology", "software", "seed", "n_draws")
#: The key of the notes in metadata that have one of their names already.
PACKAGE = "astro_frwfree"


def split_notes(meta: Mapping[str, Any]) -> tuple[dict[str, Any], Notes]:
    """Divide a table's metadata into the user's own and the notes of an earlier run."""
    own = dict(meta)
    if isinstance(own.get(PACKAGE), Mapping):
        return own, dict(own.pop(PACKAGE))
    if own.keys() >= {*SETTINGS} and str(own["software"]).startswith(f"{PACKAGE} "):
        return own, {k: own.pop(k) for k in KEYWORDS if k in own}
    return own, {}


def with_notes(own: Mapping[str, Any], notes: Notes) -> dict[str, Any]:
    """Add notes to the user's metadata, under `PACKAGE` if any of their names is taken."""
    if not (notes and own.keys() & KEYWORDS.keys()):
        return {**own, **notes}
    if PACKAGE in own:
        raise ValueError(
            f"the metadata have an entry {PACKAGE!r}, where the notes on the new columns "
            "belong: rename it"
        )
    return {**own, PACKAGE: dict(notes)}


def as_sentence(notes: Notes) -> str:
    """The settings of a run, in one line."""
    return "; ".join(f"{k}: {notes[k]}" for k in SETTINGS if k in notes)
