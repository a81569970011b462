"""Page one and the districts' pages, for a region that can be worked out by hand."""

import re

import pytest
import shapely

from planner import load_scenario
from planner.analysis.whatif import plan_as_it_stands
from planner.language import percentage, rounded
from planner.planning.preparing import prepare
from planner.planning.solving import solve_problem
from planner.scenario import Scenario
from planner.scenario.starting import assuming
from planner.views.claim import claim, rests_on, sent_past, what_to_do
from planner.views.exports import Bundle
from planner.views.exports.documents import district_pages, pdf
from planner.views.map.afar import worst_places
from planner.views.map.areas import district_shapes
from planner.views.map.frame import Frame
from planner.views.naming import file_name, region_name
from planner.views.report.blocks import Paragraph
from planner.views.report.front import front_page
from tests.support import BY_MOVES, ROOT, planar_problem, write_rows
from tests.views.everything import QUESTIONS, full_bundle
from tests.views.test_exports import pages

# A member of staff has room for 10,000 people. Each town can reach its own site alone.
TOWNS = (
    ("Abra", "North", 31_234, "keep", 1),
    ("Bela", "North", 7_000, "keep", 1),
    ("Cora", "South", 20_000, "candidate", ""),
    ("Dula", "South", 4_321, "candidate", ""),
    ("Ema", "=West", 5_000, "keep", 1),
)


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    folder = tmp_path_factory.mktemp("towns")
    spots = [
        {"id": name, "name": name, "lon": 38 + 0.3 * k, "lat": 9 + 0.2 * (k % 2), "district": area}
        for k, (name, area, *_) in enumerate(TOWNS)
    ]
    points = [spot | {"population": town[2]} for spot, town in zip(spots, TOWNS, strict=True)]
    sites = [s | {"status": t[3], "servers": t[4]} for s, t in zip(spots, TOWNS, strict=True)]
    prices = {"centre_cost": 123_456, "salary": 1000, "currency": "USD"}
    budgets = {"budget": 130_000, "salary_budget": 4000, "max_servers_per_centre": 4}
    tables = {
        "demand": {"file": write_rows(folder / "towns.csv", points), "per": "day"}
        | {"visits_per_person": 0.001},
        "sites": {"file": write_rows(folder / "sites.csv", sites)},
        "travel": {"unit": "km", "limit": 5},
        "service": {"minutes": 10, "hours_per_day": 8},
        "standard": {"kind": "workload", "visits": 10},
        "model": {"kind": "max-cover", "split": True} | prices | budgets,
        "solve": BY_MOVES,
    }
    problem = prepare(Scenario.from_dict(tables))
    return Bundle(problem, solve_problem(problem))


def test_the_claim_has_the_cost_the_gain_and_today(bundle):
    assert claim(bundle.problem, bundle.plan) == (
        "For 123,000 USD and 4,000 USD a year in salaries, 40,000 more people would have a "
        "properly staffed centre within 5 km: 91.8% of all, up from 32.6%."
    )
    assert "South, goes from 0.0% to 82.2% served" in what_to_do(bundle.problem, bundle.plan)


@pytest.mark.parametrize("kind", QUESTIONS)
def test_page_one_is_brief_and_rounded_and_leaves_the_proof_to_the_annex(kind, tmp_path):
    blocks = front_page(full_bundle(kind, tmp_path), [])
    prose = " ".join(b.text for b in blocks if isinstance(b, Paragraph) and b.tone != "doubt")
    assert "This rests on" in prose and "With 33% fewer" in prose and "roved" not in prose
    assert len(prose.split()) <= 150
    digits = [re.sub(r"\D", "", figure).strip("0") for figure in re.findall(r"[\d,.]+", prose)]
    assert max(map(len, digits)) <= 3


def test_an_assumption_is_ours_until_the_planner_changes_it(bundle):
    def said(scenario):
        return rests_on(prepare(Scenario.from_dict(scenario.to_dict())))

    assert "*" not in said(bundle.problem.scenario)
    ours = assuming(bundle.problem.scenario)
    assert "0.001 visits a person per day*" in said(ours) and "Our assumption" in said(ours)
    own = said(ours.changed({"demand.visits_per_person": 0.002}))
    assert "0.002 visits a person per day," in own and "the prices*" in own


def test_a_plan_that_sends_many_past_a_nearer_centre_says_so(bundle, tmp_path):
    assert not sent_past(bundle.plan.details)
    problem = planar_problem(
        tmp_path,
        [{"id": "town", "x": 0, "y": 0, "population": 2000}],
        [{"id": "near", "x": 1, "y": 0}, {"id": "far", "x": 2, "y": 0}],
        demand={"visits_per_person": 0.01},
        travel={"limit": 5},
        service={"minutes": 10, "hours_per_day": 8},
        standard={"kind": "workload", "visits": 10},
        model={"kind": "max-cover", "split": True, "centres": 2, "servers_per_centre": 1},
    )
    assert "sending 50% of those served past" in sent_past(solve_problem(problem).details)


def test_the_district_table_has_today_gain_staff_and_cost(bundle):
    table = bundle.districts[0].set_index("district")
    columns = ["served_today", "gain", "extra_servers", "cost", "salaries"]
    assert table.loc["North", columns].tolist() == pytest.approx([44.463, 20_000, 2, 0, 2000], 1e-4)
    assert table.loc["South", columns].tolist() == pytest.approx([0, 20_000, 2, 123_456, 2000])
    assert table.loc["=West", columns].tolist() == pytest.approx([100, 0, 0, 0, 0], abs=0.01)


def test_each_district_has_a_page_with_what_is_its_own(bundle):
    west, north, south = pages(district_pages(bundle))
    assert west.startswith("=West") and "no action here" in west
    assert "Of 38,200 people, 96.8% would be served, up from 44.5%" in north
    assert "Add 2 staff at Abra" in north and "1,234" in north and "Open" not in north
    assert "for 123,000 USD and 2,000 USD a year" in south and "Dula 4,321 4,321" in south
    (alone,) = pages(district_pages(bundle, "South"))
    assert alone == south.replace("Page 3 of 3", "Page 1 of 1")


def test_a_report_is_named_for_its_region_and_so_are_its_files(bundle):
    assert re.match(r"Around .*, Ethiopia ", pages(pdf(bundle))[0])
    country = prepare(load_scenario(ROOT / "data" / "cote-divoire" / "max-cover.toml"))
    assert region_name(country.scenario, country.region) == "Côte d'Ivoire"
    assert file_name("../Côte d'Ivoire: plan?", "report.pdf") == "Côte-d'Ivoire-plan-report.pdf"


def test_a_national_map_rings_the_city_that_is_left_out_and_stays_within_the_border():
    problem = prepare(load_scenario(ROOT / "data" / "cote-divoire" / "today.toml"))
    case = Bundle(problem, plan_as_it_stands(problem, {problem.sites.ids[0]: 1})).case
    frame = Frame.around(problem.region)
    rings, (label, *_) = worst_places(case, frame)
    assert label.words.startswith("Around Abidjan: ")
    assert shapely.contains_xy(rings.shapes[0], -4.0, 5.35)
    land = shapely.union_all([*district_shapes(problem.region, frame).values()])
    # Korhogo, and spots just inside Burkina Faso, Ghana and Liberia.
    inside = shapely.contains_xy(land, [-5.63, -4.3, -2.55, -7.75], [9.46, 9.95, 8.7, 5.4])
    assert inside.tolist() == [True, False, False, False]


@pytest.mark.parametrize(
    ("said", "expected"),
    [
        (rounded(1_016_400), "1.02 million"),
        (rounded(999_600), "1 million"),
        (rounded(845_328), "845,000"),
        (percentage(99.97, 1), "99.9%"),
        (percentage(100, 1), "100.0%"),
    ],
)
def test_prose_has_three_significant_figures_and_nearly_all_is_not_all(said, expected):
    assert said == expected
