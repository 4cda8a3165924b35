"""What to cite for a cosmology: a sentence for a paper, and BibTeX."""

from ..cosmology import DataDrivenFLRW
from ..realizations import RECOMMENDED, load
from .credits import credits_of
from .papers import METHOD, bibtex
from .sentence import remarks, sentence


def cite(cosmo: DataDrivenFLRW | None = None) -> str:
    r"""Write a sentence for a paper, and BibTeX for the method and the data of a cosmology.

    The sentence names the data, the version of the package that fitted them, the
    curvature, and whether H0 is measured, given or a placeholder. Your own tables,
    observations, lenses and mocks get no BibTeX. The sentence names them with any
    ``citation`` that you gave them, and a comment below it lists those that have none.

    Parameters
    ----------
    cosmo : DataDrivenFLRW, optional
        By default ``DataDriven27``. Its ``meta`` tells which data were fitted.

    Returns
    -------
    str
        The sentence on one line, in LaTeX with natbib's ``\citep``, and then one BibTeX
        entry for each paper. It is all ASCII, and can be saved whole as a ``.bib`` file.

    Raises
    ------
    ValueError
        If `cosmo` is no `DataDrivenFLRW`.

    Examples
    --------
    >>> from astro_frwfree import DataDriven27, cite
    >>> print(cite(DataDriven27))  # doctest: +ELLIPSIS
    We use the cosmology \texttt{DataDriven27}, a spatially flat expansion history ...
    <BLANKLINE>
    @misc{Wagner2019,
      author = {Wagner, Jenny and Meyer, Sven},
    ...
    @article{Scolnic2022,
    ...
    }
    """
    if cosmo is None:
        cosmo = load(RECOMMENDED)
    if not isinstance(cosmo, DataDrivenFLRW):
        advice = (
            f"take a built-in one such as astro_frwfree.{RECOMMENDED}, or a saved fit"
        )
        if hasattr(cosmo, "to_cosmology"):
            advice = "call its to_cosmology() first"
        raise ValueError(
            f"cite needs a DataDrivenFLRW, which records its data, not a "
            f"{type(cosmo).__name__}: {advice}"
        )
    data = credits_of(cosmo.meta)
    keys = dict.fromkeys([METHOD, *(key for each in data for key in each.papers)])
    text = "\n".join([sentence(cosmo, data), *remarks(data)])
    return "\n\n".join([text, *map(bibtex, keys)])
