"""The next release must keep whatever is public, so nothing becomes public unnoticed."""

from ..cosmology.test_clients import client
from .record_densities import offered
from .test_released import NAMES

# What the next release adds. Record that release, and empty these.
NEW_PATHS = {
    "astro_frwfree:GrowthSample",
    "astro_frwfree:UnchangedDistancesWarning",
    "astro_frwfree:cite",
    "astro_frwfree.confidence:linear",
    "astro_frwfree.confidence:parameter_draws",
    "astro_frwfree.errors:UnchangedDistancesWarning",
    "astro_frwfree.figures:robustness_figure",
    "astro_frwfree.parametric:robustness",
    "astro_frwfree.probes:GrowthSample",
}
NEW_MEMBERS = {
    "BAOSample": "growth without_growth",
    "Band": "covariance distribution mean notes prior_share sum",
    "DataDrivenFLRW": "Om0_err kept_parameters nuisance refit_covariance sigma8 sigma8_err "
    "z_at_age z_at_lookback_time",
    "GrowthSample": "read",
    "Reconstruction": "H0_prior_share sigma8 sigma8_err",
    "SupernovaSample": "with_nuisance",
    "W0WaFit": "Ok0 Ok0_err nuisance",
}


def test_only_what_is_listed_has_become_public():
    for package in "clmm", "cobaya", "colossus", "pyccl":  # whose bridges are imported
        client(package)
    released = {key for names in NAMES.values() for key in names}
    known = {key.partition(":")[2] for key in released}
    paths, members = set(), set()
    for key in offered().keys() - released:
        name = key.partition(":")[2]
        if "." not in name:
            paths.add(key)
        elif not {name, name.replace("GrowthSample", "Probe")} & known:
            members.add(name)
    assert paths == NEW_PATHS
    assert members == {
        f"{owner}.{name}" for owner, own in NEW_MEMBERS.items() for name in own.split()
    }
