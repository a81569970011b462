"""A planner's random walk through the settings. No typed value changes unless they change it."""

import copy
import random
from itertools import product

import pytest
import shapely

from planner.analysis.switching import with_budget, with_model, with_standard
from planner.planning.preparing import prepare
from planner.scenario import Scenario
from planner.scenario.service import STANDARD_KEYS
from planner.store.archive import pack_project, unpack_project
from planner.store.database import Database
from planner.ui.data.travel_settings import is_ready, with_mode, with_way
from planner.ui.session.workspace import Workspace
from tests.data_support import geojson, save
from tests.support import KINDS_FOR_ANY_DATA, write_rows

SERVICES = {"response": "ambulance", "availability": "ambulance", "mobile-unit": "team"}
CLINICS = ("max-cover", "shortest-trips", "walk-in")
BUDGETS = ("new_centres", "extra_servers", "budget")
SHARES = (0.55, 0.6, 0.75, 0.85)
# What can be typed, by whom it belongs to.
TYPED = {
    "project": {"travel.speed": (4, 9, 55), "model.currency": ("XOF", "m")},
    "service": {
        "demand.visits_per_person": (0.3, 0.7, 1.1),
        "service.minutes": (7, 22, 41),
        "service.cv": (0, 0.4),
        "service.hours_per_day": (6, 11),
    },
    "limit": {"travel.limit": (12, 45, 77)},
    "standard": {"standard.minutes": (33, 47), "standard.probability": SHARES},
    "budget": {
        "model.budget": (2_000_000, 3_100_000),
        "model.centre_cost": (45_000, 51_000),
        "model.salary": (7_000, 8_000),
        "model.salary_budget": (70_000, 90_000),
        "model.new_centres": (1, 2),
        "model.extra_servers": (5, 17),
    },
    "staff": {"model.servers_per_centre": (4, 5), "model.max_servers_per_centre": (7, 9)},
    "question": {
        "model.target": SHARES,
        "model.reliability": SHARES,
        "model.spread": (3, 17),
        "model.waiting_room": (3, 17),
        "model.waiting_cost": (3, 17),
        "model.round_trip": (1, 3),
    },
    "way": {"travel.detour": (1.2, 1.4), "travel.off_road_speed": (2, 3)},
    "mode": {"travel.speeds": ({"primary": 11}, {"primary": 23})},
}


def owners(scenario):
    """The specification: whose each kind of value is, in this scenario."""
    kind, travel = scenario.model.kind, scenario.travel
    service = SERVICES.get(kind, "patients")
    spender = "clinics" if kind in CLINICS else SERVICES.get(kind, kind)
    return {
        "project": (),
        "service": service,
        "limit": (service, travel.unit),
        "standard": (service, scenario.standard.kind),
        "spender": spender,
        "budget": (spender, scenario.model.kind_of_budget),
        "staff": "clinics" if kind == "fewest-centres" else spender,
        "question": kind,
        "way": travel.by,
        "mode": (travel.by, travel.mode),
    }


def has_field(scenario, path):
    table, key = path.split(".")
    if path in scenario.model.ignores:
        return False
    if table == "standard":
        return key in STANDARD_KEYS[scenario.standard.kind]
    if path == "model.currency":
        return scenario.model.kind == "least-cost" or scenario.value("model.budget") is not None
    way = {"detour": "straight-line", "off_road_speed": "roads", "speeds": "roads"}.get(key)
    return scenario.value(path) is not None and way in (None, scenario.travel.by)


class Planner:
    def __init__(self, folder, seed):
        self.folder, self.random = folder, random.Random(seed)
        self.workspace = Workspace(Database(folder), None)
        spots = [(f"P{n}", 30 + n / 50) for n in range(4)]
        rows = [{"id": name, "lon": x, "lat": -2, "population": 900} for name, x in spots]
        sites = [row | {"status": "keep" if row is rows[0] else ""} for row in rows]
        trips = "".join(
            f"{a},{b},{100 * abs(x - y):.0f}\n" for (a, x), (b, y) in product(spots, spots)
        )
        road = shapely.LineString([(29.99, -2), (30.08, -2)])
        self.files = {
            "roads": geojson(folder, "roads.geojson", [({"highway": "primary"}, road)]),
            "matrix": save(folder, "trips.csv", f"point,site,travel\n{trips}"),
        }
        self.first = Scenario.from_dict(
            {
                "demand": {
                    "file": write_rows(folder / "people.csv", rows),
                    "per": "year",
                    "visits_per_person": 1,
                },
                "sites": {"file": write_rows(folder / "sites.csv", sites)},
                "travel": {"unit": "km", "limit": 10},
                "service": {"minutes": 15},
                "standard": {"kind": "wait", "minutes": 15, "probability": 0.9},
                "model": {"kind": "max-cover", "new_centres": 3, "servers_per_centre": 2},
            }
        )
        # By project: what was typed. And the same before each step that can be undone.
        self.projects, self.earlier = {}, []
        self.new_project()

    @property
    def scenario(self):
        return self.workspace.scenario

    @property
    def typed(self):
        return self.projects[self.workspace.project]

    def edit(self, scenario, *typed):
        before, steps = copy.deepcopy(self.typed), self.workspace.saved
        self.workspace.edit(scenario)
        if self.workspace.saved is not steps:
            self.earlier.append(before)
        for owner, what, value in typed:
            self.typed[owner, owners(self.scenario)[owner], what] = value

    def type_a_value(self):
        fields = [(owner, path) for owner, own in TYPED.items() for path in own]
        owner, path = self.random.choice([f for f in fields if has_field(self.scenario, f[1])])
        value = self.random.choice(TYPED[owner][path])
        self.edit(self.scenario.changed({path: value}), (owner, path, value))

    def ask_another_question(self):
        kind, workspace = self.random.choice(KINDS_FOR_ANY_DATA), self.workspace
        self.edit(with_model(prepare(self.scenario), workspace.shelf, kind, workspace.keep_file))
        assert self.scenario.model.kind == kind

    def switch_budget(self):
        if self.scenario.model.kind in (*CLINICS, "mobile-unit"):
            kind = self.random.choice([k for k in BUDGETS if hasattr(self.scenario.model, k)])
            switched = with_budget(prepare(self.scenario), self.workspace.shelf, kind)
            self.edit(switched, ("spender", "kind of budget", kind))

    def switch_standard(self):
        if self.scenario.model.kind in ("max-cover", "fewest-centres", "shortest-trips"):
            kind = self.random.choice(list(STANDARD_KEYS))
            switched = with_standard(prepare(self.scenario), self.workspace.shelf, kind)
            self.edit(switched, ("service", "kind of standard", kind))

    def switch_travel(self):
        by, shelf = self.random.choice(["straight-line", *self.files]), self.workspace.shelf
        had_file = ("way", by, "file") in self.typed
        assert is_ready(shelf, by) == (had_file or by == "straight-line")
        file = None if is_ready(shelf, by) else self.files[by]
        switched = self.scenario.changed(with_way(self.scenario, shelf, by, file))
        self.edit(switched, *[("way", "file", file.name)] if file else [])

    def switch_mode(self):
        if self.scenario.travel.by == "roads":
            mode = self.random.choice(["walking", "driving"])
            changes = with_mode(self.scenario.travel, self.workspace.shelf, mode)
            self.edit(self.scenario.changed(changes), ("way", "mode", mode))

    def undo(self):
        if self.workspace.undo_steps:
            self.workspace.undo()
            self.projects[self.workspace.project] = self.earlier.pop()

    def new_project(self):
        self.workspace.start_project("Another", self.first)
        self.projects[self.workspace.project], self.earlier = {}, []
        assert self.workspace.saved.shelf.settings == {}

    def continue_another_project(self):
        others = sorted(self.projects.keys() - {self.workspace.project})
        if others:
            project, self.earlier = self.random.choice(others), []
            self.workspace.open(project, self.workspace.database.latest(project))

    def restart(self):
        database, tab, self.earlier = Database(self.folder), self.workspace.tab, []
        draft = database.draft(tab)
        self.workspace = Workspace(database, None, False, tab, draft.project, draft.saved)

    def pass_the_project_on(self):
        typed, database = copy.deepcopy(self.typed), self.workspace.database
        file = save(self.folder, "p.zip", pack_project("P", [self.workspace.saved], database.files))
        name, scenarios = unpack_project(file, database.files)
        self.workspace.open(database.create_project(name, scenarios), scenarios[0])
        self.projects[self.workspace.project], self.earlier = typed, []

    def seen(self):
        """Each value that a page shows now, by its owner."""
        scenario, model = self.scenario, self.scenario.model
        shown = {
            (owner, path): scenario.value(path)
            for owner, own in TYPED.items()
            for path in own
            if has_field(scenario, path)
        }
        shown["spender", "kind of budget"] = model.kind_of_budget
        shown["way", "mode"] = scenario.travel.mode
        shown["way", "file"] = scenario.travel.file and scenario.travel.file.name
        if model.standard_kind is None and "standard.kind" not in model.ignores:
            shown["service", "kind of standard"] = scenario.standard.kind
        return {(owner, owners(scenario)[owner], what): v for (owner, what), v in shown.items()}


STEPS = {
    Planner.type_a_value: 10,
    Planner.ask_another_question: 6,
    Planner.switch_budget: 4,
    Planner.switch_standard: 2,
    Planner.switch_travel: 3,
    Planner.switch_mode: 2,
    Planner.undo: 2,
    Planner.restart: 1,
    Planner.continue_another_project: 0.6,
    Planner.new_project: 0.2,
    Planner.pass_the_project_on: 0.3,
}


@pytest.mark.parametrize("seed", range(6))
def test_no_typed_value_changes_unless_the_planner_changes_it(tmp_path, seed):
    planner, compared = Planner(tmp_path, seed), 0
    for step in planner.random.choices(list(STEPS), STEPS.values(), k=200):
        step(planner)
        seen = planner.seen()
        theirs = {key: value for key, value in planner.typed.items() if key in seen}
        assert {key: seen[key] for key in theirs} == theirs, step.__name__
        assert planner.workspace.message is None
        compared += len(theirs)
    assert compared > 200
