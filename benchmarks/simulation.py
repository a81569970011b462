"""The stress test: 50 centres to within one percentage point, beside Ciw on the same queue."""

import tempfile
import time
from pathlib import Path

import ciw
import numpy as np
import pandas as pd

from benchmarks.harness import ROOT, print_titled
from planner.analysis.simulation import Stress, simulate, warm_up
from planner.analysis.whatif import plan_as_it_stands
from planner.core.plan import Plan
from planner.models.problem import Problem
from planner.planning.preparing import prepare
from planner.queues.standards import capacity
from planner.scenario import Scenario, load_scenario
from planner.scenario.service import Service, Standard

CENTRES, SERVICE_MINUTES = 50, 15
STANDARD = Standard(kind="wait", minutes=15, probability=0.9)
STRESSES = {
    "as planned": Stress(),
    "demand +10%": Stress(surge=1.1),
    "morning peak": Stress(peak=1.5),
    "uneven visits (cv 1.5)": Stress(cv=1.5),
}


def full_centres(folder: Path, staff: int) -> tuple[Problem, Plan]:
    """Every centre is filled right up to the standard, which is the slowest case to simulate."""
    visits = 8 * capacity(STANDARD, Service(), SERVICE_MINUTES, staff)
    rows = pd.DataFrame({"id": range(CENTRES), "x": range(CENTRES), "y": 0, "visits": visits})
    rows.to_csv(folder / f"{staff}.csv", index=False)
    tables = {
        "demand": {"file": folder / f"{staff}.csv", "crs": "planar", "per": "day"},
        "travel": {"unit": "km", "limit": 0.1},
        "service": {"minutes": SERVICE_MINUTES, "hours_per_day": 8},
        "standard": STANDARD.model_dump(exclude_unset=True),
        "model": {"kind": "max-cover", "centres": CENTRES, "servers_per_centre": staff},
    }
    problem = prepare(Scenario.from_dict(tables))
    return problem, plan_as_it_stands(problem, dict.fromkeys(problem.sites.ids, staff))


def ambulances() -> tuple[Problem, Plan]:
    """Two vehicles in each of Yucatán's 50 largest places."""
    tables = load_scenario(ROOT / "data" / "yucatan" / "max-cover.toml").to_dict()
    tables["demand"]["visits_per_person"] = 0.1
    tables |= {"service": {"minutes": 60}, "standard": {}, "sites": {}}
    tables["model"] = {"kind": "availability", "servers": 2 * CENTRES, "reliability": 0.8}
    problem = prepare(Scenario.from_dict(tables))
    largest = [problem.sites.ids[i] for i in np.argsort(-problem.people)[:CENTRES]]
    return problem, plan_as_it_stands(problem, dict.fromkeys(largest, 2))


def ciw_visits_per_second(staff: int) -> float:
    ciw.seed(0)
    rate = capacity(STANDARD, Service(), SERVICE_MINUTES, staff)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(rate)],
        service_distributions=[ciw.dists.Exponential(60 / SERVICE_MINUTES)],
        number_of_servers=[staff],
    )
    simulation, began = ciw.Simulation(network), time.perf_counter()
    simulation.simulate_until_max_time(50_000 / rate)
    return len(simulation.get_all_records()) / (time.perf_counter() - began)


def measured(label: str, case: tuple[Problem, Plan], stress: Stress) -> list[str]:
    began = time.perf_counter()
    result = simulate(*case, stress)
    seconds, visits = time.perf_counter() - began, result.visits_simulated
    margin = result.centres["margin"].max()
    return [label, f"{seconds:.2f}", f"±{margin:.2f}", f"{visits:,}", f"{visits / seconds:,.0f}"]


def run() -> None:
    warm_up()
    with tempfile.TemporaryDirectory() as folder:
        cases = {staff: full_centres(Path(folder), staff) for staff in (2, 4, 8)}
    rows = [measured(f"{staff} staff, as planned", cases[staff], Stress()) for staff in (2, 8)]
    rows += [measured(f"4 staff, {name}", cases[4], stress) for name, stress in STRESSES.items()]
    rows.append(measured("ambulances, 2 at each station", ambulances(), Stress()))
    rows.append(["Ciw, one centre with 4 staff", "-", "-", "-", f"{ciw_visits_per_second(4):,.0f}"])
    header = ["Case", "Seconds", "Widest margin (points)", "Visits", "Visits per second"]
    print_titled("Stress test of 50 centres (target: ±1 point in under 5 s)", header, rows)
