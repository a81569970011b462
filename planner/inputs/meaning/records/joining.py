"""Which site each unit of the records is: by id, else by name, and never by a code."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.errors import InputError
from planner.core.region import CandidateSites
from planner.inputs.meaning.records.figures import Unit
from planner.inputs.text import fold, quoted
from planner.language import msg, setting

NO_SITE, LEFT_OUT, A_TOTAL = -1, -2, -3
_ALIKE = 0.75
# Words for a kind of facility, which two lists seldom spell alike.
_KINDS = re.compile(
    "health|cent(re|er|ro)|h|c|hc|hp|rh|ch[cp]?|mchp|cs[bi]?|clini(c|que)|hos?p(ital)?|disp[a-z]*"
    "|post[eo]?|puesto|facility|rural|community|distr(ict)?|de|sante|salud|saude|unidade"
)


def sites_of(
    units: Sequence[Unit],
    totals: Floats,
    sites: CandidateSites,
    rows: Ints,
    matches: Mapping[str, str],
) -> Ints:
    """Each unit's site among these `rows`, or why it has none. No site gets two units unasked."""
    by_id = {sites.ids[j]: j for j in rows.tolist()}
    if unknown := [site for site in matches.values() if site and site not in by_id]:
        raise InputError(
            msg(
                "{matches} names the site {id}, which is not in the list of sites. Correct or "
                "remove it.",
                matches=setting("records.matches"),
                id=quoted(unknown[0]),
            )
        )
    # A row as large as all the others together is their district's.
    is_total = np.isclose(2 * totals, totals.sum(), rtol=0.005) & (np.count_nonzero(totals) > 3)
    found = np.where(is_total, A_TOTAL, NO_SITE)
    for k, unit in enumerate(units):
        if unit.key in matches:
            found[k] = by_id.get(matches[unit.key], LEFT_OUT)
        elif unit.id in by_id:
            found[k] = by_id[unit.id]
    by_name, taken = defaultdict(list), set(found.tolist())
    for j in (j for j in by_id.values() if j not in taken):
        for name in {fold(sites.given_names[j]), fold(sites.ids[j])}:
            by_name[name].append(j)
    named = {}
    for k in np.flatnonzero(found == NO_SITE).tolist():
        unit = units[k]
        alike = [by_id[unit.name]] if unit.name in by_id and by_id[unit.name] not in taken else None
        alike = alike or by_name.get(fold(unit.name), [])
        within = set(map(fold, unit.within))
        there = [j for j in alike if fold(sites.districts[j]) in within]
        if len(there or alike) == 1:
            named[k] = bool(there), (there or alike)[0]
    # Of namesakes, only one that is in the site's own district can be it.
    claims = Counter(named.values())
    for k, (is_there, j) in named.items():
        found[k] = j if claims[is_there, j] == 1 and (is_there or not claims[True, j]) else NO_SITE
    return found


def likely_sites(units: Sequence[Unit], sites: CandidateSites, rows: Ints) -> list[int | None]:
    """For a planner to confirm: the one among these rows whose name is most like each unit's."""

    def core(name: str) -> str:
        return " ".join(word for word in fold(name).split() if not _KINDS.fullmatch(word)) or fold(
            name
        )

    by_start = defaultdict(list)
    for j in rows.tolist():
        for start in {word[:3] for word in core(sites.given_names[j]).split()}:
            by_start[start].append(j)
    found: list[int | None] = []
    for unit in units:
        own = core(unit.name)
        near = {j for word in own.split() for j in by_start[word[:3]][:200]}
        scores = {
            j: SequenceMatcher(None, own, core(sites.given_names[j])).ratio() for j in sorted(near)
        }
        best = max(scores, key=scores.__getitem__, default=None)
        found.append(best if best is not None and scores[best] >= _ALIKE else None)
    return found
