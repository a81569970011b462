"""The form for staff by workload."""

import streamlit as st

from planner.language import msg
from planner.scenario.models import MOST_STAFF_AT_A_SITE, Staffing
from planner.ui.plan.forms import covering, money, shared
from planner.ui.widgets.fields import Fields


def form(fields: Fields) -> None:
    left, right = st.columns(2)
    with left:
        fields.number(msg("Move at most"), "model.moved_servers", 0, 1_000_000)
    given = fields.scenario.model.common
    with right:
        if given.extra_servers is not None:
            fields.number(msg("Hire at most"), "model.extra_servers", 0, 1_000_000)
    money.salaries(fields)
    if given.salary:
        shared.currency(fields)
    fields.number(
        msg("Leave every centre at least"), "model.min_servers_per_centre", 1, MOST_STAFF_AT_A_SITE
    )
    within = fields.problem.settings(Staffing).move_within == "district"
    if within or any(fields.problem.sites.districts):
        fields.switch(
            msg("Keep moves within districts"),
            "model.move_within",
            value=within,
            apply=lambda on: fields.workspace.change(
                {"model.move_within": "district" if on else None}
            ),
        )
    covering.standards(fields, with_travel=False)
    shared.workload(fields)


def more(fields: Fields) -> None:
    covering.kind_of_standard(fields)
    fields.number(
        msg("Most at a centre"),
        "model.max_servers_per_centre",
        1,
        MOST_STAFF_AT_A_SITE,
        blank=msg("Any"),
    )
    if fields.scenario.demand.file:
        shared.travel_limit(fields)
