"""Existing facilities that no place can reach, as in a national list beside one district."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from planner.core.arrays import Bools
from planner.core.region import CandidateSites, ExcludedRow, Region
from planner.language import cure, doubt, msg, plural, setting, some_said
from planner.travel.reach import Reach

# Up to this share of the facilities, a few that stand apart are no cause for doubt.
_USUAL_SHARE = 0.1


@lru_cache(maxsize=4)
def with_unreached(region: Region, reach: Reach, *, leave_out: bool) -> Region:
    """The region with a note on them. Those that are left out stay among the sites, shut."""
    today = region.sites_today
    listed = np.array([site in region.listed_rows for site in today.ids], dtype=bool) & today.keep
    if not listed.any():
        return region
    unreached = listed & (np.bincount(reach.site, minlength=len(today)) == 0)
    rows = np.flatnonzero(unreached).tolist()
    those = plural(
        "{some} of {n} existing facility ({names})",
        "{some} of {n} existing facilities ({names})",
        listed.sum(),
        some=len(rows),
        names=some_said(rows, today.name_of, 3),
    )
    if not leave_out:
        warning = doubt(
            msg(
                "No place can reach {facilities}, but the totals of centres and staff count them. "
                "To leave them out, switch on {setting}.",
                facilities=those,
                setting=cure(setting("sites.in_reach_only"), {"sites.in_reach_only": True}),
            )
        )
        many = len(rows) > max(_USUAL_SHARE * listed.sum(), 2)
        return replace(region, notes=(*region.notes, warning)) if many else region
    if not rows:
        return region
    reason = msg("no place can reach it")
    note = msg("Left out, as no place can reach them: {facilities}.", facilities=those)
    excluded = (
        ExcludedRow(*region.listed_rows[today.ids[j]], today.names[j], None, reason) for j in rows
    )
    return replace(
        region,
        sites=_shut(region.sites, unreached),
        unchanged_sites=region.unchanged_sites and _shut(today, unreached),
        out_of_reach=frozenset(today.ids[j] for j in rows),
        excluded=(*region.excluded, *excluded),
        notes=(*region.notes, note),
    )


def _shut(sites: CandidateSites, which: Bools) -> CandidateSites:
    return replace(sites, keep=sites.keep & ~which, closed=sites.closed | which)
