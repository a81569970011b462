"""Plans made by hand, so that tests of views and analyses need no solver."""

from planner.analysis.whatif import plan_as_it_stands
from planner.planning.preparing import prepare
from planner.scenario import Scenario, load_scenario
from tests.support import CASES, write_rows

AWKWARD = (
    "=2+3",
    "{{ 6*7 }}",
    "<script>window.hacked=1</script>",
    "#set text(red)",
    "`a` \\ O'Neil ${1+1}",
    "*b* $x^2$ _c_ {% if",
)
SCRIPTS = ("Điện Biên", "Житомир", "الخرطوم", "काठमाडौं", "አዲስ አበባ")
NAMES = AWKWARD + SCRIPTS
# Ids that spreadsheets and careless readers confuse.
IDS = ("01730", "1730", "NA", "30", "10", "20", "-5", "1e3", "x", "y", "z")

SMALL = {
    "max-cover-wait": {"A": 1, "C": 1, "D": 3},
    "fewest-centres": {"A": 2, "C": 2, "D": 2},
    "availability-queueing": {"A": 1, "D": 3},
    "mobile-unit": {"A": 1, "C": 1},
    "elastic": {"C": 1, "D": 3},
    "least-cost": {"A": "small", "D": "large", "E": "large"},
}


def small(name, sites=None, **changes):
    """One of the small cases, with these sites open and everyone going to the nearest."""
    changes = {key.replace("__", "."): value for key, value in changes.items()}
    problem = prepare(load_scenario(CASES / "small" / f"{name}.toml").changed(changes))
    return problem, plan_as_it_stands(problem, sites or SMALL[name])


def towns(folder, west=38.0, open_ids=IDS[:-1]):
    """Eleven awkwardly named towns 11 km apart, of which the last is out of everyone's reach."""
    rows = [
        {
            "id": place,
            "name": name,
            "lon": (west + 0.1 * (k % 4) + 180) % 360 - 180,
            "lat": 9 + 0.1 * (k // 4) + 0.4 * (k == 10),
            "population": 1000 + 100 * k,
            "district": NAMES[k % 3],
        }
        for k, (place, name) in enumerate(zip(IDS, NAMES, strict=True))
    ]
    tables = {
        "demand": {
            "file": write_rows(folder / "towns.csv", rows),
            "per": "day",
            "visits_per_person": 0.004,
        },
        "travel": {"unit": "km", "limit": 25},
        "service": {"minutes": 10, "hours_per_day": 8},
        "standard": {"kind": "wait", "minutes": 15, "probability": 0.9},
        "model": {"kind": "max-cover", "centres": 10, "servers_per_centre": 2},
    }
    problem = prepare(Scenario.from_dict(tables))
    return problem, plan_as_it_stands(problem, dict.fromkeys(open_ids, 2))
