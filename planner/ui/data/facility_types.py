"""Today's staff for each type of facility, and the types to leave out."""

from collections import Counter
from typing import Any

import streamlit as st

from planner.inputs.meaning.edits import rows_left_out
from planner.inputs.meaning.place_records import Reading
from planner.inputs.text import fold
from planner.language import msg, number, say, together
from planner.scenario.models import MOST_STAFF_AT_A_SITE
from planner.ui.data.form import DataFields
from planner.ui.widgets.text import plain

_MOST_TYPES = 40
_ROWS_IN_VIEW = 6


def staff_table(fields: DataFields, reading: Reading) -> None:
    sites = fields.scenario.sites
    size = len(reading.table)
    statuses, types = (reading.texts.get(role) or [""] * size for role in ("status", "type"))
    existing = [i for i in range(size) if (statuses[i] or sites.status) == "keep"]
    if not existing:
        return
    fields.switch(msg("Leave out facilities that no place can reach"), "sites.in_reach_only")
    # A type that is unticked keeps its line, so only the other filters count here.
    others = {h: cells for h, cells in sites.only.items() if h != reading.columns.get("type")}
    left_out = rows_left_out(sites.model_copy(update={"only": others}), reading.table)
    existing = [i for i in existing if i not in left_out]
    spelling = {fold(name): name for name in reversed(types)}
    tally = Counter(spelling[fold(types[i])] for i in existing if fold(types[i]))
    hints = [
        msg("**Staff today.**"),
        msg("Untick a type to leave it out.") if tally else None,
        msg("A row's own figure comes first.") if "servers" in reading.columns else None,
    ]
    st.markdown(say(together(hints)))
    height = 290 if len(tally) >= _ROWS_IN_VIEW else "content"
    with st.container(border=True, gap="xxsmall", height=height):  # type: ignore[arg-type]
        for place, (name, facilities) in enumerate(tally.most_common(_MOST_TYPES)):
            _type_row(fields, reading, place, name, facilities)
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            label = msg("Any other facility") if tally else msg("Any facility with no figure")
            st.markdown(say(label), width="stretch")
            usual = _usual_staff(fields)
            options: dict[str, Any] = {"label_visibility": "collapsed", "width": 130}
            fields.number(label, "sites.staff", 1, MOST_STAFF_AT_A_SITE, default=usual, **options)


def _usual_staff(fields: DataFields) -> int:
    return fields.scenario.sites.staff or fields.scenario.model.common.servers_per_centre or 1


def _type_row(fields: DataFields, reading: Reading, place: int, name: str, facilities: int) -> None:
    sites, heading = fields.scenario.sites, reading.columns["type"]
    every = list(dict.fromkeys(reading.texts["type"]))
    used = sites.only.get(heading, every)
    is_used = fold(name) in map(fold, used)
    others = {key: n for key, n in sites.staff_by_type.items() if fold(key) != fold(name)}
    staff = next((n for key, n in sites.staff_by_type.items() if key not in others), None)

    def use(wanted: bool) -> None:
        kept = [each for each in used if fold(each) != fold(name)] + [name] * wanted
        only = {key: list(cells) for key, cells in sites.only.items() if key != heading}
        only |= {} if set(map(fold, kept)) == set(map(fold, every)) else {heading: kept}
        fields.workspace.change({"sites.only": only or None})

    def set_staff(new: int | None) -> None:
        fields.workspace.change(
            {"sites.staff_by_type": others | ({name: new} if new else {}) or None}
        )

    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        label = f"{plain(name)} :gray[({say(number(facilities))})]"
        st.checkbox(label, is_used, width="stretch", **fields.bound(f"type-{place}", is_used, use))
        st.number_input(
            plain(msg("Staff at each {type}", type=name)),
            1,
            MOST_STAFF_AT_A_SITE,
            None,
            placeholder=str(_usual_staff(fields)),
            disabled=not is_used,
            label_visibility="collapsed",
            width=130,
            **fields.bound(f"type-staff-{place}", staff, set_staff),
        )
