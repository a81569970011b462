"""The last step, which is optional: the visits that the centres really had."""

from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import streamlit as st

from planner.analysis.misfit import misfit_of
from planner.core.errors import InputError
from planner.core.region import Region
from planner.inputs.meaning.records.figures import Figures
from planner.inputs.meaning.records.joining import likely_sites
from planner.inputs.meaning.records.visits import (
    Visits,
    counts_in,
    listed_visits,
    read_figures,
    recorded_visits,
)
from planner.inputs.text import quoted
from planner.language import msg, plural, say, some_said, tr
from planner.scenario.records import Records
from planner.ui.data import starter
from planner.ui.data.form import DataFields, show_remarks
from planner.ui.data.people import PERIODS
from planner.ui.data.uploads import ask_for_file, file_line
from planner.ui.page import prepared
from planner.ui.widgets.misfit import show_misfit
from planner.ui.widgets.notes import show_doubts, show_error
from planner.ui.widgets.text import plain, worded

_TO_PLAN_FOR = {"average": msg("The average period"), "busiest": msg("Each centre's busiest")}
_MATCHES_AT_A_TIME = 12


def records_step(fields: DataFields, region: Region | None) -> None:
    """`region` is None while the steps before need attention."""
    workspace, scenario = fields.workspace, fields.scenario
    if region is None or scenario.sites.file is None:
        st.markdown(tr("Records go with a list of existing facilities. Give that in step 3 first."))
    elif scenario.model.team_travels:
        st.markdown(tr("Records are for the questions in which patients travel."))
    elif scenario.records is None:
        st.markdown(
            tr(
                "**Optional.** The visits that your centres really had are a far better guide than "
                "population. Give an export from DHIS2 as it comes, or any table of visits."
            )
        )
        _offer(fields)
    elif scenario.records.file is None and not _listed(fields):
        st.markdown(tr("Now give the visits that these facilities recorded."))
        _offer(fields)
    else:
        _source(fields, scenario.records)
        try:
            figures = read_figures(scenario, scenario.records, region.sites_today)
            _choices(fields, scenario.records, figures)
            _outcome(fields, scenario.records, region)
        except InputError as error:
            show_error(error, workspace, "records")


def _listed(fields: DataFields) -> list[str]:
    with suppress(InputError):
        return listed_visits(fields.scenario)
    return []


def _offer(fields: DataFields) -> None:
    def use(file: Path) -> None:
        starter.use_records(fields.workspace, {"file": file})

    records = fields.scenario.records
    if (headings := _listed(fields)) and (records is None or records.file):
        label = msg("Use {columns} in the list of sites", columns=some_said(headings, quoted, 2))
        click = partial(starter.use_records, fields.workspace, {})
        st.button(plain(label), "records-listed", on_click=click)
    ask_for_file(
        fields.workspace, "records", msg("Recorded visits (CSV, Excel or DHIS2's JSON)"), use
    )


def _source(fields: DataFields, records: Records) -> None:
    assert fields.scenario.sites.file is not None
    with file_line(records.file or fields.scenario.sites.file):
        with st.popover(tr("Use another file"), key=f"other-records-{records.file}"):
            _offer(fields)
        if fields.scenario.demand.file:
            remove = partial(starter.drop_records, fields.workspace)
            st.button(
                tr("Remove"),
                "remove-records",
                on_click=remove,
                type="tertiary",
                icon=":material/close:",
            )


def _choices(fields: DataFields, records: Records, figures: Figures) -> None:
    counts = counts_in(figures)
    if len(counts) > 1:
        chosen = [name for name in records.elements if name in counts]
        st.multiselect(
            tr("Data elements to add up"),
            counts,
            placeholder=tr("All of them"),
            **fields.bound(
                "records.elements",
                chosen,
                lambda new: fields.workspace.change({"records.elements": new or None}),
            ),
        )
    if not (spans := sorted(set(filter(None, figures.periods)))):
        per = records.per or fields.scenario.demand.per
        fields.select(
            msg("The figures are"), "records.per", PERIODS, per, lambda new: {"records.per": new}
        )
    elif len(spans) > 1:
        first, last, which = st.columns(3, gap="xsmall")
        starts = {span.first.isoformat(): str(span) for span in spans}
        ends = {span.last.isoformat(): str(span) for span in spans}
        with first:
            fields.select(
                msg("From"),
                "records.from",
                starts,
                records.since or min(starts),
                lambda new: {"records.from": new},
            )
        with last:
            fields.select(
                msg("Up to"),
                "records.to",
                ends,
                records.to or max(ends),
                lambda new: {"records.to": new},
            )
        with which:
            fields.select(
                msg("Plan for"),
                "records.period",
                _TO_PLAN_FOR,
                records.period,
                lambda new: {"records.period": new},
            )


def _outcome(fields: DataFields, records: Records, region: Region) -> None:
    found, sites = recorded_visits(fields.scenario, records, region), region.sites_today
    joined = plural(
        "**{some} of {n} centre** has a record.",
        "**{some} of {n} centres** have a record.",
        int(sites.keep.sum()),
        some=int(np.isfinite(found.by_site).sum()),
    )
    with st.container(key="records-joined"):
        st.markdown(say(joined))
        show_doubts(found.notes)
    _unjoined(fields, records, region, found)
    if np.isfinite(found.by_site).any() and (misfit := misfit_of(prepared(fields.workspace))):
        st.markdown(f"**{tr('Does the model match the records?')}**")
        show_misfit(fields.workspace, misfit)
    show_remarks(found.notes)


def _unjoined(fields: DataFields, records: Records, region: Region, found: Visits) -> None:
    sites, units = region.sites_today, found.unjoined
    free = np.flatnonzero(sites.keep & np.isnan(found.by_site))

    def confirm(matches: dict[str, str]) -> None:
        fields.workspace.change({"records.matches": records.matches | matches})

    # Those with a likely match come first, and no site is proposed twice.
    likely = dict(zip(units[:500], likely_sites(units[:500], sites, free), strict=True))
    proposed = {j: unit for unit, j in reversed(likely.items()) if j is not None}
    shown = sorted(likely, key=lambda unit: unit not in proposed.values())[:_MATCHES_AT_A_TIME]
    sure = {unit.key: sites.ids[j] for j, unit in proposed.items() if unit in shown}
    for place, unit in enumerate(shown):
        rows = [j for j in [likely[unit]] if j is not None] + free[:1000].tolist()
        options = {"": msg("None of ours")} | {sites.ids[j]: sites.whereabouts(j) for j in rows}
        name, choice, action = st.columns([4, 5, 2], gap="xsmall", vertical_alignment="center")
        name.markdown(plain(unit.name or unit.id))
        site = choice.selectbox(
            tr("Site"), list(options), list(options).index(sure.get(unit.key, "")), worded(options),
            f"match-{unit.key}", label_visibility="collapsed",
        )  # fmt: skip
        action.button(
            tr("Confirm"), f"confirm-match-{place}", on_click=confirm, args=({unit.key: site},)
        )
        if unit.key in sure:
            sure[unit.key] = site
    with st.container(horizontal=True):
        if len(sure) > 1:
            label = plural(
                "Confirm the {n} likely match", "Confirm the {n} likely matches", len(sure)
            )
            st.button(say(label), "confirm-matches", on_click=confirm, args=(sure,))
        if records.matches:
            label = plural(
                "Clear {n} confirmed match", "Clear {n} confirmed matches", len(records.matches)
            )
            fields.button(label, "clear-matches", {"records.matches": None}, type="tertiary")
