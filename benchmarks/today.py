"""Adding to Madagascar's 1,648 health centres (WorldPop; MadaAccess), beside known plans."""

from collections.abc import Iterator
from typing import Any

from benchmarks.harness import (
    OUTSIDE_DATA,
    QUICK,
    gap_text,
    has_outside_data,
    print_table,
    timed,
    timed_solve,
)
from benchmarks.plain_highs import plain_flow
from planner.models.covering.formulation import packing_of
from planner.planning.preparing import prepare
from planner.scenario import Scenario
from planner.solvers.packing.shares import best_flow

_GROWING = {"max_servers_per_centre": 12}
# Each budget, and the gain of a plan found for it by a plain search in 20 to 35 s.
_CASES: dict[str, tuple[dict[str, Any], int]] = {
    "200 new centres": ({"new_centres": 200, "servers_per_centre": 2}, 2_900_474),
    "100 extra staff": ({"new_centres": 0, "extra_servers": 100} | _GROWING, 1_453_614),
    "money": ({"budget": 6e6, "centre_cost": 30_000, "server_cost": 10_000} | _GROWING, 3_142_829),
}


def madagascar(model: dict[str, Any]) -> Scenario:
    folder = OUTSIDE_DATA / "madagascar"
    return Scenario.from_dict(
        {
            "demand": {"file": folder / "cells.csv", "visits_per_person": 0.5, "per": "year"},
            "sites": {"file": folder / "sites.csv"},
            "travel": {"unit": "km", "limit": 10},
            "service": {"minutes": 15, "hours_per_day": 8, "days_per_year": 250},
            "standard": {"kind": "wait", "minutes": 15, "probability": 0.9},
            "model": {"kind": "max-cover", "split": True} | model,
        }
    )


def _rows() -> Iterator[tuple[object, ...]]:
    for candidates in ("none", "demand")[: 1 if QUICK else None]:
        for name, (model, reference) in _CASES.items():
            scenario = madagascar(model).changed({"sites.candidates": candidates})
            sites = len(prepare(scenario).sites)
            plan, seconds = timed_solve(scenario, seconds=10)
            assert plan.changes and plan.changes.gain and plan.bound and plan.objective
            gain, short = plan.changes.gain.value, plan.bound - plan.objective
            yield name, sites, gain, f"{gain / reference - 1:+.2%}", short, gap_text(plan), seconds


def investments() -> dict[str, Scenario]:
    types = {
        "sites.file": OUTSIDE_DATA / "madagascar" / "sites-with-types.csv",
        "sites.max_by_type": {"Post": 2, "Centre": 6},
        "sites.upgrade_cost_by_type": {"Post": 40_000, "Centre": 150_000},
        "years": {"count": 3, "growth": 0.025},
    }
    prices = {"centre_cost": 100_000, "salary": 4000, "max_servers_per_centre": 10}
    fairest = {"district_floor": "highest"}
    return {
        "4 million, and 1.6 million a year": madagascar(
            prices | {"budget": 4e6, "salary_budget": 1.6e6}
        ).changed(types),
        "2 million, and 0.6 million a year; highest floor": madagascar(
            prices | {"budget": 2e6, "salary_budget": 6e5} | fairest
        ).changed(types),
        "50 new centres; highest floor": madagascar(
            {"new_centres": 50, "servers_per_centre": 2} | fairest
        ),
    }


def _investing() -> Iterator[tuple[object, ...]]:
    for name, scenario in investments().items():
        plan, seconds = timed_solve(scenario, seconds=15)
        assert plan.changes and plan.changes.gain
        floors = (plan.floor.share, plan.floor.bound) if plan.floor else ()
        shares = [f"{share:.1%}" for share in floors] or ["", ""]
        yield name, plan.changes.gain.value, gap_text(plan), *shares, seconds


def run() -> None:
    if not has_outside_data():
        return
    result = ("Gain (people)", "Against the reference", "Proved gap (people)", "Proved gap")
    print_table(("Budget", "Sites", *result, "Time (s)"), _rows())
    columns = ("Budgets", "Gain (people)", "Proved gap", "Floor", "Its bound", "Time (s)")
    print_table(columns, _investing())
    problem = prepare(madagascar({"new_centres": 0}))
    packing = packing_of(problem)
    layout, seconds = timed(lambda: best_flow(packing, packing.kept_staff, by_travel=True))
    print_table(
        ("Today's maximum flow", "Served", "Time (s)"),
        [("QueueMap", packing.value_of(layout), seconds), ("HiGHS", *plain_flow(problem))],
    )
