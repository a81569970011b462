"""The stress test against exact formulas, and against Ciw where there is no formula."""

import json
import math
from dataclasses import replace

import ciw
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.analysis.simulation import Stress, simulate
from planner.analysis.whatif import plan_as_it_stands
from planner.core.errors import InputError
from planner.planning.results import score_layout
from planner.queues.erlang import erlang_b
from tests.support import planar_problem
from tests.views.cases import SMALL, small

WAIT = {"kind": "wait", "minutes": 15, "probability": 0.8}


def clinic(folder, visits, staff, standard=WAIT, **service):
    """One centre, open 8 hours a day, where a visit takes 20 minutes."""
    problem = planar_problem(
        folder,
        [{"id": "a", "x": 0, "y": 0, "visits": visits}],
        service={"minutes": 20, "hours_per_day": 8} | service,
        standard=standard,
        model={"kind": "max-cover", "centres": 1, "servers_per_centre": staff},
    )
    return problem, plan_as_it_stands(problem, {"a": staff})


def ambulances(folder, places, fleet, limit):
    """`places` gives each one's x and calls per hour. A call takes an hour."""
    rows = [{"id": k, "x": x, "y": 0, "visits": 24 * calls} for k, (x, calls) in places.items()]
    model = {"kind": "availability", "servers": sum(fleet.values()), "reliability": 0.5}
    problem = planar_problem(
        folder, rows, travel={"limit": limit}, service={"minutes": 60}, model=model
    )
    return problem, plan_as_it_stands(problem, fleet)


def only(result):
    return result.centres.iloc[0]


def ciw_records(network, hours, seed=0):
    ciw.seed(seed)
    simulation = ciw.Simulation(ciw.create_network(**network))
    simulation.simulate_until_max_time(hours)
    return [r for r in simulation.get_all_records() if 0.02 * hours < r.arrival_date < 0.98 * hours]


def agrees_with_ciw(simulated, margin, values):
    """Ciw's own margin comes from the means of twenty batches."""
    batches = [batch.mean() for batch in np.array_split(np.array(values, dtype=float), 20)]
    theirs = 2.1 * np.std(batches, ddof=1) / math.sqrt(20)
    assert theirs < 0.08 * np.mean(batches)
    assert simulated == pytest.approx(np.mean(batches), abs=1.5 * math.hypot(margin, theirs))


@pytest.mark.parametrize(
    "name",
    [
        *(f"max-cover-{kind}" for kind in ("wait", "queue-length", "time-in-centre")),
        *(f"max-cover-mean-{kind}" for kind in ("wait", "people", "time-in-centre")),
        "mobile-unit",
        "elastic",
        "least-cost",
    ],
)
def test_exact_promises_are_kept_to_within_the_margin(name):
    sites = SMALL.get(name, SMALL["max-cover-wait"])
    problem, plan = small(name, dict.fromkeys("ACDE", 1) if name == "mobile-unit" else sites)
    centres = simulate(problem, plan).centres
    assert ((centres["simulated"] - centres["promised"]).abs() <= 2 * centres["margin"]).all()
    assert (centres["margin"] <= 0.04 * centres["promised"].clip(lower=15)).all()
    assert centres["utilisation"].tolist() == pytest.approx(
        plan.details.centres["utilisation"].tolist(), abs=1.5
    )


def test_the_intervals_cover_the_truth_about_95_times_in_100(tmp_path):
    problem, plan = clinic(tmp_path, 54, 3)
    runs = [only(simulate(problem, plan, Stress(seed=s, precision=0.02))) for s in range(150)]
    assert all(run["margin"] <= 2 for run in runs)
    assert 0.9 <= np.mean([abs(r["simulated"] - r["promised"]) <= r["margin"] for r in runs]) < 1


def test_a_seed_repeats_and_another_differs():
    problem, plan = small("max-cover-wait")
    first, again, other = (simulate(problem, plan, Stress(seed=s)).to_dict() for s in (1, 1, 2))
    assert first == again
    assert first["centres"] != other["centres"]


def test_uneven_visits_with_a_surge_agree_with_ciw(tmp_path):
    result = simulate(*clinic(tmp_path, 40, 3), Stress(surge=1.2, cv=1.5))
    network = {
        "arrival_distributions": [ciw.dists.Exponential(6)],
        "service_distributions": [ciw.dists.Gamma(1 / 1.5**2, 1.5**2 / 3)],
        "number_of_servers": [3],
    }
    waits = np.array([r.waiting_time for r in ciw_records(network, 7000)])
    agrees_with_ciw(*only(result)[["simulated", "margin"]], 100 * (waits <= 0.25))
    agrees_with_ciw(result.histogram.overall[0], 1, 100 * (waits < 1e-9))


@pytest.mark.parametrize("fresh_days", [False, True])
def test_a_morning_peak_agrees_with_ciw(tmp_path, fresh_days):
    stress = Stress(peak=2, peak_hours=2, fresh_days=fresh_days)
    result = simulate(*clinic(tmp_path, 48, 3), stress)
    # A long night between days lets Ciw's line empty.
    rates, ends = ([12, 4, 0], [2, 8, 24]) if fresh_days else ([12, 4], [2, 8])
    ciw.seed(1)
    network = {
        "arrival_distributions": [ciw.dists.PoissonIntervals(rates, ends, 600 * ends[-1])],
        "service_distributions": [ciw.dists.Exponential(3)],
        "number_of_servers": [3],
    }
    in_time = [100 * (r.waiting_time <= 0.25) for r in ciw_records(network, 600 * ends[-1])]
    agrees_with_ciw(*only(result)[["simulated", "margin"]], in_time)
    assert only(result)["verdict"] == "Fails"


def test_people_who_give_up_agree_with_ciw(tmp_path):
    model = {
        "kind": "elastic",
        "servers": 2,
        "waiting_room": 4,
        "queue_decay": [[0, 0.9], [4, 0.5]],
    }
    rows = [{"id": "a", "x": 0, "y": 0, "visits": 24 * 7}]
    problem = planar_problem(tmp_path, rows, service={"minutes": 20}, model=model)
    result = simulate(problem, plan_as_it_stands(problem, {"a": 2}), Stress(cv=0.5))
    network = {
        "arrival_distributions": [ciw.dists.Exponential(7)],
        "service_distributions": [ciw.dists.Gamma(4, 1 / 12)],
        "number_of_servers": [2],
        "baulking_functions": [lambda n, **_: 1 if n >= 6 else 0.1 + 0.1 * max(n - 2, 0)],
    }
    records = sorted(ciw_records(network, 3000), key=lambda record: record.arrival_date)
    served = [100 * (record.record_type == "service") for record in records]
    agrees_with_ciw(*only(result)[["simulated", "margin"]], served)


def test_one_ambulance_station_is_a_loss_system_as_in_ciw(tmp_path):
    result = simulate(
        *ambulances(tmp_path, {"a": (0, 1), "b": (1, 1)}, {"a": 3}, 5), Stress(cv=0.5)
    )
    network = {
        "arrival_distributions": [ciw.dists.Exponential(2)],
        "service_distributions": [ciw.dists.Gamma(4, 0.25)],
        "number_of_servers": [3],
        "queue_capacities": [0],
    }
    records = sorted(ciw_records(network, 8000), key=lambda record: record.arrival_date)
    simulated, margin = only(result)[["simulated", "margin"]]
    agrees_with_ciw(simulated, margin, [100 * (r.record_type == "service") for r in records])
    assert simulated == pytest.approx(100 * (1 - erlang_b(3, 2)), abs=2 * margin)


def test_ambulances_go_nearest_free_even_beyond_the_limit(tmp_path):
    """Against the exact Markov chain of which of three distant vehicles are busy."""
    places = {"a": (0, 0.9), "b": (10, 0.1), "c": (30, 0.2)}
    result = simulate(*ambulances(tmp_path, places, dict.fromkeys(places, 1), 1))
    flows = np.zeros((8, 8))
    for busy in range(8):
        for order, (_, calls) in zip(
            [(0, 1, 2), (1, 0, 2), (2, 1, 0)], places.values(), strict=True
        ):
            sent = next((k for k in order if not busy >> k & 1), None)
            if sent is not None:
                flows[busy, busy | 1 << sent] += calls
        for k in (k for k in range(3) if busy >> k & 1):
            flows[busy, busy ^ 1 << k] += 1
    balance = np.vstack([(flows - np.diag(flows.sum(axis=1))).T, np.ones(8)])
    chances = np.linalg.lstsq(balance, np.eye(9)[8])[0]
    free = [100 * sum(p for busy, p in enumerate(chances) if not busy >> k & 1) for k in range(3)]
    assert result.points["simulated"].tolist() == pytest.approx(free, abs=1.5)
    assert result.histogram.overall[-1] == pytest.approx(100 * chances[7], abs=1)
    # The model takes b to keep its vehicle, though a borrows it all the time.
    assert result.points["promised"][1] > result.points["simulated"][1] + 15


def test_the_published_mobile_formula_is_shown_up():
    centres = simulate(*small("mobile-unit-as-published", {"C": 1, "D": 1, "E": 1})).centres
    assert (centres["simulated"] > 2 * centres["promised"]).all()


@pytest.mark.parametrize("name", ["max-cover-wait", "max-cover-mean-people", "mobile-unit"])
def test_a_centre_grown_by_its_room_is_right_at_its_standard(name):
    problem, plan = small(
        name, {"A": 1, "C": 1} if name == "mobile-unit" else SMALL["max-cover-wait"]
    )
    growth = only(simulate(problem, plan))["growth"]
    result = simulate(problem, plan, Stress(surge=1 + growth / 100))
    assert only(result)["simulated"] == pytest.approx(
        result.measure.target, abs=2 * only(result)["margin"]
    )


def test_a_closed_centre_sends_its_people_on_or_strands_them():
    problem, plan = small("max-cover-wait", travel__limit=4.5)
    result = simulate(problem, plan, Stress(closed=("D",)))
    without = small("max-cover-wait", {"A": 1, "C": 1}, travel__limit=4.5)[1].details.centres
    assert result.centres["verdict"].iloc[-1] == "Closed"
    assert result.centres["people"].tolist() == [*without["people"], 0]
    stranded = plan.details.centres["people"].sum() - without["people"].sum()
    assert stranded > 0
    assert result.figures[3].detail.startswith(f"{stranded:,.0f} of them")


def test_going_to_the_nearest_ignores_the_plan():
    problem, nearest = small("max-cover-wait")
    layout = nearest.layout
    half = replace(layout, point=layout.point[::2], site=layout.site[::2], share=layout.share[::2])
    result = simulate(problem, score_layout(problem, half), Stress(nearest=True))
    assert result.centres["people"].tolist() == nearest.details.centres["people"].tolist()


@pytest.mark.parametrize("visits", [24, 30])
def test_an_overloaded_centre_says_so_unless_days_start_empty(tmp_path, visits):
    problem, plan = clinic(tmp_path, visits, 1, {"kind": "mean-wait", "minutes": 10})
    result = simulate(problem, plan)
    assert (only(result)["verdict"], result.figures[0].text) == ("Overloaded", "overloaded")
    assert (
        json.loads(json.dumps(result.to_dict(), allow_nan=False))["centres"][0]["simulated"] is None
    )
    one_day = only(simulate(problem, plan, Stress(fresh_days=True)))
    assert one_day["verdict"] == "Fails"
    assert 10 < one_day["simulated"] < 240


def test_a_centre_that_cannot_settle_in_time_is_named(tmp_path):
    result = simulate(*clinic(tmp_path, 23.99, 1), Stress(precision=0.02))
    assert "did not reach the precision" in result.notes[-1]


@settings(max_examples=25)
@given(st.sampled_from(list(SMALL)), st.floats(0.01, 3), st.floats(0, 3), st.floats(1, 3))
def test_shares_stay_between_0_and_100(name, surge, cv, peak):
    result = simulate(*small(name), Stress(surge=surge, cv=cv, peak=peak, precision=0.1))
    assert result.centres["utilisation"].between(0, 100).all()
    assert result.histogram.overall.sum() == pytest.approx(100)
    most = 100 if result.measure.unit == "%" else math.inf
    assert result.centres["simulated"].dropna().between(0, most + 1e-9).all()


@pytest.mark.parametrize(
    ("name", "switches", "message"),
    [
        ("elastic", {"surge": -1}, "surge is -1"),
        ("elastic", {"closed": ["B"]}, "B is not the id of one of the plan's centres"),
        ("elastic", {"closed": ["C", "D"]}, "closes every centre"),
        ("elastic", {"peak": 3, "peak_hours": 4}, "Shorten it to 2.6 hours"),
        ("mobile-unit", {"fresh_days": True}, "never closes"),
        ("availability-queueing", {"nearest": True}, "always sent nearest-free"),
    ],
)
def test_switches_that_make_no_sense_are_refused(name, switches, message):
    with pytest.raises(InputError, match=message):
        simulate(*small(name), Stress.of(**switches))


def test_a_plan_without_visit_lengths_cannot_be_simulated(tmp_path):
    rows = [{"id": "a", "x": 0, "y": 0, "population": 10}]
    problem = planar_problem(tmp_path, rows, model={"kind": "max-cover", "centres": 1})
    with pytest.raises(InputError, match=r"service\.minutes"):
        simulate(problem, plan_as_it_stands(problem, {"a": 1}))
