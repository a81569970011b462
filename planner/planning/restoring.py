"""Plans from stored results."""

import json
from dataclasses import replace
from itertools import chain, repeat
from typing import Any

import numpy as np

from planner.core.errors import InputError
from planner.core.layout import Layout
from planner.core.plan import Plan, Served, Year
from planner.language import msg, setting
from planner.language.stored import restored
from planner.models.problem import Problem
from planner.planning.results import assembled, checked_plan
from planner.planning.today.changes import with_changes
from planner.planning.today.question import (
    answered_by,
    todays_question,
)
from planner.planning.today.years import with_years


def stored_start(problem: Problem) -> Layout | None:
    if (file := problem.scenario.solve.start) is None:
        return None
    try:
        return layout_from(problem, json.loads(file.read_bytes()))
    except (OSError, ValueError, KeyError, TypeError, OverflowError) as error:
        raise InputError(
            msg(
                "{start}: {file} cannot be read as a result of `queuemap solve --json` ({cause}). "
                "Name such a file, or remove the key.",
                start=setting("solve.start"),
                file=file.name,
                cause=repr(error),
            )
        ) from None


def layout_from(problem: Problem, result: dict[str, Any]) -> Layout:
    """The decisions in a result's JSON, matched by id. Ids that the problem lacks are skipped."""
    site_row = {site: j for j, site in enumerate(problem.sites.ids)}
    point_row = {point: i for i, point in enumerate(problem.points.ids)}
    sites = [site for site in result["sites"] if site["id"] in site_row]
    servers = np.zeros(len(site_row), dtype=np.int64)
    servers[[site_row[site["id"]] for site in sites]] = [site["servers"] for site in sites]
    rows = [r for r in result["allocation"] if r["site"] in site_row and r["point"] in point_row]
    return Layout(
        servers,
        np.array([point_row[row["point"]] for row in rows], dtype=np.int64),
        np.array([site_row[row["site"]] for row in rows], dtype=np.int64),
        np.array([row["share"] for row in rows], dtype=np.float64),
        {site_row[site["id"]]: site["level"] for site in sites if "level" in site},
    )


def restore(problem: Problem, result: dict[str, Any]) -> Plan:
    """A stored result as a plan, with every figure worked out again from the inputs."""
    plan = restored_plan(problem, result)
    if "today" not in result or not problem.existing.any():
        return plan
    today = result["today"]["plan"]
    question = answered_by(todays_question(problem), today["model"])
    plan = with_changes(problem, plan, restored_plan(question, today))
    # The years' figures came from solves of their own, and hold while the schedule is the same.
    stored_years, found = (
        {a["site"]: a.get("year") for a in each} for each in (result["actions"], plan.actions)
    )
    if plan.changes and stored_years == found and (figures := result.get("year_figures")):
        years = tuple(
            Year(year, Served(*done), Served(*without)) for year, done, without in figures
        )
        return replace(plan, changes=replace(plan.changes, years=years))
    return with_years(problem, plan)


def restored_plan(problem: Problem, result: dict[str, Any]) -> Plan:
    has_plan = result["objective"] is not None
    layout = layout_from(problem, result) if has_plan else None
    status, bound, seconds = result["status"], result["bound"], result["seconds"]
    # Older results hold their notes in English only.
    messages = result.get("messages", {})
    notes, findings = (
        tuple(map(restored, chain(messages.get(key, ()), repeat(None)), result.get(key, ())))
        for key in ("notes", "findings")
    )
    reason = result.get("reason") and restored(messages.get("reason"), result["reason"])
    if layout is not None and bound is not None:
        plan = checked_plan(problem, layout, bound, seconds, notes, result.get("floor_bound"))
        return replace(plan, late_gain=result.get("late_gain"), findings=findings)
    if layout is not None:
        status = "scored"
    return assembled(problem, layout, status, bound, seconds, reason, notes)
