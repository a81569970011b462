"""What-ifs on the map: keep, close or restaff a clicked site, or add one where the click fell."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from planner.analysis import whatif
from planner.core.errors import InputError
from planner.core.plan import Plan
from planner.language import msg, plural, say, together, tr
from planner.models import model_of
from planner.models.problem import Problem
from planner.planning.known import against_the_same_today
from planner.planning.preparing import prepare
from planner.planning.restoring import layout_from
from planner.scenario import Scenario
from planner.scenario.models import MOST_STAFF_AT_A_SITE
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.text import plain, worded

_THEN = {False: msg("Optimise the rest"), True: msg("Score this exact plan")}


def select(workspace: Workspace, what: str | tuple[float, float] | None) -> None:
    """A site's id, a place on the map, or nothing."""
    workspace.pages.selected = what


def selected_site(workspace: Workspace, problem: Problem) -> str | None:
    what = workspace.pages.selected
    return what if isinstance(what, str) and what in problem.sites.ids else None


def panel(workspace: Workspace, problem: Problem, plan: Plan | None) -> None:
    what, site = workspace.pages.selected, selected_site(workspace, problem)
    if site is not None:
        _site(workspace, problem, plan, site)
    elif isinstance(what, tuple):
        _place(workspace, problem, *what)
    else:
        st.markdown(f"**{tr('What if…')}**")
        st.caption(tr("Click a site to keep, close or restaff it. Click anywhere else to add one."))
    score_only = workspace.pages.score_only
    workspace.pages.score_only = st.radio(
        tr("After a change"), list(_THEN), int(score_only), format_func=worded(_THEN), key="then"
    )
    sites = problem.scenario.sites
    if sites.changes and site is None:
        clear = plural("Clear {n} site change", "Clear {n} site changes", len(sites.changes))
        cleared = partial(problem.scenario.changed, {"sites.changes": None})
        _action(workspace, "clear", say(clear), cleared, type="tertiary")


def _action(
    workspace: Workspace, key: str, label: str, edited: Callable[[], Scenario], **options: Any
) -> None:
    def act() -> None:
        try:
            apply(workspace, edited())
        except InputError as error:
            workspace.message = error.message

    st.button(label, f"what-if-{key}", on_click=act, **options)


def apply(workspace: Workspace, scenario: Scenario) -> None:
    """Take the edit, then either optimise around it or hold every other site as it is."""
    scenario = model_of(scenario.model.kind).following_sites(scenario, workspace.keep_file)
    problem, result = prepare(scenario), workspace.saved.result if workspace.saved else None
    workspace.edit(scenario)
    if not (st.session_state.get("then") and result and result["objective"] is not None):
        workspace.solve(problem)
        return
    centres = whatif.edited_centres(problem, layout_from(problem, result))
    question = replace(whatif.held(problem, centres), aside=False)

    def scored(answer: Plan) -> Plan:
        plan = whatif.allocated(problem, centres, answer)
        return against_the_same_today(problem, plan, answer)

    workspace.solve(problem, by_way_of=question, finish=scored)


def _site(workspace: Workspace, problem: Problem, plan: Plan | None, site: str) -> None:
    sites, scenario = problem.sites, problem.scenario
    j = sites.ids.index(site)
    now = next((each for each in plan.sites if each["id"] == site), None) if plan else None
    status = (
        msg("Must stay open.")
        if sites.keep[j]
        else msg("Must stay shut.")
        if sites.closed[j]
        else msg("The plan decides.")
    )
    in_reach = problem.people[problem.reach.point[problem.reach.site == j]].sum()
    st.markdown(f"**{plain(sites.name_of(j))}**")
    st.caption(say(together([status, msg("{people} in reach.", people=problem.amount(in_reach))])))
    change = partial(whatif.with_site_change, scenario, site)

    def with_those_under_it(status: str | None, **more: None) -> Scenario:
        """Or a closed centre would open again under a candidate's name."""
        edited, is_open = (
            change(status=status, **more),
            {s["id"] for s in plan.sites} if plan else (),
        )
        for twin in whatif.at_the_same_spot(problem, j):
            if twin not in is_open:
                edited = whatif.with_site_change(edited, twin, status=status)
        return edited

    with st.container(horizontal=True, gap="xsmall"):
        keep = partial(change, status="keep")
        _action(
            workspace,
            "keep",
            tr("Keep") if now else tr("Open here"),
            keep,
            disabled=bool(sites.keep[j]),
            width="stretch",
        )
        _action(
            workspace,
            "close",
            tr("Close"),
            partial(with_those_under_it, "closed"),
            disabled=bool(sites.closed[j]),
            width="stretch",
        )
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="bottom"):
        levels_at = model_of(scenario.model.kind).levels_at
        if levels_at and (names := list(levels_at(problem, j))):
            index = names.index(now["level"]) if now and now.get("level") in names else 0
            st.selectbox(tr("Size"), names, index, key=f"size-{site}-{index}")
            _action(
                workspace,
                "size",
                tr("Set"),
                lambda: change(status="keep", level=st.session_state[f"size-{site}-{index}"]),
            )
        elif scenario.model.staffed:
            staff = min(
                int(now["servers"] if now else whatif.staff_range(problem)[0][j]),
                MOST_STAFF_AT_A_SITE,
            )
            heading, key = scenario.model.servers_are.heading, f"staff-{site}-{staff}"
            st.number_input(say(heading), 1, MOST_STAFF_AT_A_SITE, staff, key=key)
            _action(
                workspace,
                "staff",
                tr("Set"),
                lambda: change(status="keep", servers=st.session_state[key]),
            )
    if any(added.id == site for added in scenario.sites.added):
        _action(
            workspace,
            "remove",
            tr("Remove this new site"),
            partial(whatif.without_added_site, scenario, site),
            type="tertiary",
        )
    elif any(each.id == site for each in scenario.sites.changes):
        _action(
            workspace,
            "take-back",
            tr("Take back this change"),
            partial(with_those_under_it, None, servers=None, level=None),
            type="tertiary",
        )


def _place(workspace: Workspace, problem: Problem, x: float, y: float) -> None:
    def added() -> Scenario:
        scenario, site = whatif.with_added_site(problem, x, y, st.session_state["new-site"].strip())
        select(workspace, site)
        return scenario

    st.markdown(f"**{tr('A new site')}**")
    st.caption(
        tr("At latitude {y:.4f}, longitude {x:.4f}.", x=x, y=y)
        if problem.region.geographic
        else tr("At x {x}, y {y}.", x=x, y=y)
    )
    st.text_input(tr("Name"), key="new-site", placeholder=tr("Optional"), max_chars=120)
    with st.container(horizontal=True, gap="xsmall"):
        _action(workspace, "add", tr("Add it here"), added, type="primary")
        st.button(tr("Cancel"), "what-if-cancel", on_click=select, args=(workspace, None))
