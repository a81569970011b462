"""One small table of the types of facility: their service, staff, size and upgrade."""

from collections import Counter
from collections.abc import Collection
from functools import partial
from typing import Any

import streamlit as st

from planner.inputs.meaning.edits import rows_left_out
from planner.inputs.meaning.place_records import Reading
from planner.inputs.text import fold
from planner.language import msg, number, say, together
from planner.scenario.labels import LABELS
from planner.scenario.models import MOST_STAFF_AT_A_SITE
from planner.scenario.sources import Sites
from planner.ui.data.form import DataFields
from planner.ui.widgets.numbers import number_input
from planner.ui.widgets.text import plain

_MOST_TYPES = 40
_ROWS_IN_VIEW = 6
_WIDTHS = {"staff_by_type": 70, "max_by_type": 84, "upgrade_cost_by_type": 104}


def _line() -> Any:
    return st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall")


def types_table(fields: DataFields, reading: Reading) -> None:
    sites = fields.scenario.sites
    size = len(reading.table)
    statuses, types = (reading.texts.get(role) or [""] * size for role in ("status", "type"))
    existing = [i for i in range(size) if (statuses[i] or sites.status) == "keep"]
    if not existing:
        return
    if fields.scenario.demand.file:
        fields.switch(msg("Leave out facilities that no place can reach"), "sites.in_reach_only")
    # A type that is unticked keeps its line, so only the other filters count here.
    others = {h: cells for h, cells in sites.only.items() if h != reading.columns.get("type")}
    left_out = rows_left_out(sites.model_copy(update={"only": others}), reading.table)
    existing = [i for i in existing if i not in left_out]
    spelling = {fold(name): name for name in reversed(types)}
    tally = Counter(spelling[fold(types[i])] for i in existing if fold(types[i]))
    untick = msg(
        "Untick a type that does not offer this service. It is left out, unless it has a cost to "
        "upgrade."
    )
    hints = [
        msg("**Types of facility.**") if tally else msg("**Staff today.**"),
        untick if tally and fields.scenario.demand.file else None,
        msg("A row's own figure comes first.") if "servers" in reading.columns else None,
    ]
    st.markdown(say(together(hints)))
    height = 330 if len(tally) >= _ROWS_IN_VIEW else "content"
    with st.container(border=True, gap="xxsmall", height=height):  # type: ignore[arg-type]
        if tally:
            with _line():
                st.caption(say(LABELS["sites.offered_by"]), width="stretch")
                for key, width in _columns(fields).items():
                    st.caption(say(LABELS[f"sites.{key}"]), width=width)
            offering = _offering(sites, reading)
            for place, (name, facilities) in enumerate(tally.most_common(_MOST_TYPES)):
                _type_row(fields, reading, offering, place, name, facilities)
        with _line():
            label = msg("Any other facility") if tally else msg("Any facility with no figure")
            st.markdown(say(label), width="stretch")
            usual, (width, *rest) = _usual_staff(fields), _columns(fields).values()
            options: dict[str, Any] = {"label_visibility": "collapsed", "width": width}
            fields.number(label, "sites.staff", 1, MOST_STAFF_AT_A_SITE, default=usual, **options)
            for width in rest if tally else ():
                st.space(width)


def _columns(fields: DataFields) -> dict[str, int]:
    """Without people nothing is built, so only today's staff are asked for."""
    sites = fields.scenario.sites
    if fields.scenario.demand.file or sites.max_by_type or sites.upgrade_cost_by_type:
        return _WIDTHS
    return {"staff_by_type": _WIDTHS["staff_by_type"]}


def _usual_staff(fields: DataFields) -> int:
    return fields.scenario.sites.staff or fields.scenario.model.common.servers_per_centre or 1


def _offering(sites: Sites, reading: Reading) -> set[str]:
    """The types that are part of today, folded."""
    every = reading.texts["type"]
    used = sites.only.get(reading.columns["type"], every)
    offered = every if sites.offered_by is None else sites.offered_by
    return set(map(fold, set(used))) & set(map(fold, set(offered)))


def _offered_by(
    sites: Sites, reading: Reading, offering: set[str], upgradable: Collection[str]
) -> dict[str, Any]:
    """A type with nothing to offer is filtered out, so that its faulty rows hold nothing up."""
    heading, every = reading.columns["type"], list(dict.fromkeys(reading.texts["type"]))
    wanted = offering | set(map(fold, upgradable))
    used = [each for each in every if fold(each) in wanted or "upgrade_cost" in reading.columns]
    offered = [each for each in used if fold(each) in offering]
    only = {key: list(cells) for key, cells in sites.only.items() if key != heading}
    only |= {} if used == every else {heading: used}
    return {"sites.only": only or None, "sites.offered_by": None if offered == used else offered}


def _type_row(
    fields: DataFields, reading: Reading, offering: set[str], place: int, name: str, facilities: int
) -> None:
    sites, this = fields.scenario.sites, fold(name)
    offers = this in offering

    def tick(wanted: bool) -> None:
        now = offering | {this} if wanted else offering - {this}
        fields.workspace.change(_offered_by(sites, reading, now, sites.upgrade_cost_by_type))

    def set_figure(key: str, new: float | None) -> None:
        figures = {each: n for each, n in getattr(sites, key).items() if fold(each) != this}
        figures |= {} if new is None else {name: new}
        changes = {f"sites.{key}": figures or None}
        if key == "upgrade_cost_by_type" and not offers:
            changes |= _offered_by(sites, reading, offering, figures)
        fields.workspace.change(changes)

    inputs: dict[str, tuple[Any, ...]] = {
        "staff_by_type": (msg("Staff at each {type}", type=name), 1, str(_usual_staff(fields))),
        "max_by_type": (msg("Most staff that each {type} holds", type=name), 1, say(msg("Any"))),
        "upgrade_cost_by_type": (msg("Cost to upgrade each {type}", type=name), 0.0, "–"),
    }
    with _line():
        label = f"{plain(name)} :gray[({say(number(facilities))})]"
        st.checkbox(label, offers, width="stretch", **fields.bound(f"type-{place}", offers, tick))
        for key, width in _columns(fields).items():
            words, least, blank = inputs[key]
            now = next((n for each, n in getattr(sites, key).items() if fold(each) == this), None)
            number_input(
                plain(words),
                least,
                *((MOST_STAFF_AT_A_SITE, 1) if least else (1e15, 1000)),
                disabled=bool(least) and not offers,
                placeholder=blank,
                label_visibility="collapsed",
                width=width,
                **fields.bound(f"type-{key}-{place}", now, partial(set_figure, key)),
            )
