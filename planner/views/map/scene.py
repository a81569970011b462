"""What a map shows, whoever draws it."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from planner.arrays import Floats, Ints
from planner.models.tables import IDLE, MISSES, OVERLOADED
from planner.plan import Plan
from planner.problem import Problem
from planner.region import Region
from planner.views.map.colours import centre_colours
from planner.views.map.frame import Frame, scale_unit

# With more arrows than this in view they merge into solid colour.
MOST_ARROWS = 3000

Symbol = Literal[
    "centre", "kept-centre", "failing", "idle", "kept", "closed", "candidate",
    "point", "served", "partly", "unserved", "arrow",
]  # fmt: skip


@dataclass(frozen=True)
class Centre:
    row: int
    # The staff, or the level.
    badge: str
    colour: int
    people: float
    failing: bool
    idle: bool


@dataclass(frozen=True)
class Scale:
    """What maps that are seen together must share: the frame, point sizes and colours."""

    frame: Frame
    largest: float
    total: float
    colours: dict[str, int] = field(default_factory=dict)


def _no_rows() -> Ints:
    return np.zeros(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Scene:
    region: Region
    scale: Scale
    people: Floats
    people_unit: str
    length_unit: str
    show_candidates: bool = True
    # The rest is empty without a plan. A point's colour is -1 if it has no centre.
    served: Floats | None = None
    point_colours: Ints = field(default_factory=_no_rows)
    centres: tuple[Centre, ...] = ()
    arrow_points: Ints = field(default_factory=_no_rows)
    arrow_sites: Ints = field(default_factory=_no_rows)
    team_travels: bool = False
    badge_meaning: str = ""

    def other_sites(self) -> dict[Symbol, Ints]:
        """The rows of the sites that are drawn but not open."""
        sites = self.region.sites
        shut = np.ones(len(sites), dtype=bool)
        shut[[centre.row for centre in self.centres]] = False
        free = ~sites.keep & ~sites.closed & self.show_candidates
        return {
            "kept": np.flatnonzero(shut & sites.keep),
            "closed": np.flatnonzero(shut & sites.closed),
            "candidate": np.flatnonzero(shut & free),
        }

    @property
    def sites_are_points(self) -> bool:
        """Whether every demand point is a site, so that marking candidates would hide them."""
        points, sites = self.region.points, self.region.sites
        count = len(points)
        return np.array_equal(sites.x[:count], points.x) and np.array_equal(
            sites.y[:count], points.y
        )

    def legend(self) -> list[tuple[Symbol, str]]:
        """An entry for each kind of thing that is on the map."""
        others, centres, served = self.other_sites(), self.centres, self.served
        kept = self.region.sites.keep
        place = "Base" if self.team_travels else "Centre"
        shares = served if served is not None else np.zeros(0)
        entries: list[tuple[Symbol, str, object]] = [
            ("centre", f"{place}, with its {self.badge_meaning}", centres),
            ("kept-centre", f"{place} that is kept", any(kept[c.row] for c in centres)),
            ("failing", "Fails its standard", any(c.failing for c in centres)),
            ("idle", "Open but idle", any(c.idle for c in centres)),
            ("kept", "Site that is kept", len(others["kept"])),
            ("closed", "Closed site", len(others["closed"])),
            ("candidate", "Candidate site", len(others["candidate"]) and not self.sites_are_points),
            ("point", "Demand point", served is None),
            ("served", f"Served, in its {place.lower()}'s colour", (shares >= 1).any()),
            ("partly", "Partly served", ((shares > 0) & (shares < 1)).any()),
            ("unserved", "Not served", (shares <= 0).any()),
            ("arrow", "Team drives out" if self.team_travels else "Trip to the centre",
             len(self.arrow_points)),
        ]  # fmt: skip
        return [(symbol, label) for symbol, label, present in entries if present]


def shared_scale(*cases: tuple[Problem, Plan | None]) -> Scale:
    """One scale for several plans. A site has the same colour in all of them."""
    frame = Frame.around(*(problem.region for problem, _ in cases))
    opened = [
        {p.sites.ids[j]: (p.sites.x[j], p.sites.y[j]) for j in plan.layout.open_sites}
        for p, plan in cases
        if plan is not None and plan.layout is not None
    ]
    places = {site: place for sites in opened for site, place in sites.items()}
    row = {site: k for k, site in enumerate(places)}
    x, y = np.array(list(places.values())).reshape(-1, 2).T
    plans = [np.array([row[site] for site in sites], dtype=np.int64) for sites in opened]
    colours = centre_colours(list(places), frame.unwrap(x), y, plans)
    return Scale(
        frame.including(x, y),
        max(float(problem.people.max()) for problem, _ in cases),
        max(float(problem.people.sum()) for problem, _ in cases),
        dict(zip(places, colours.tolist(), strict=True)),
    )


def region_scene(region: Region) -> Scene:
    points = region.points
    people = np.asarray(points.visits if points.population is None else points.population)
    scale = Scale(Frame.around(region), float(people.max()), float(people.sum()))
    unit = "visits" if points.population is None else "people"
    return Scene(region, scale, people, unit, "km" if region.geographic else "map units")


def plan_scene(
    problem: Problem, plan: Plan | None, scale: Scale | None = None, show_candidates: bool = True
) -> Scene:
    region, scenario = problem.region, problem.scenario
    scale = scale or shared_scale((problem, plan))
    length_unit = scale_unit(scenario, region.geographic)
    scene = Scene(region, scale, problem.people, problem.people_unit, length_unit, show_candidates)
    if plan is None or plan.layout is None or plan.details is None:
        return scene
    layout, details = plan.layout, plan.details
    states = details.centres.get("state", pd.Series()).to_dict()
    centres = tuple(
        Centre(
            j,
            layout.levels[j][:7] if j in layout.levels else str(layout.servers[j]),
            scale.colours[region.sites.ids[j]],
            people,
            states.get(j) in (MISSES, OVERLOADED),
            states.get(j) == IDLE,
        )
        for j, people in zip(details.centres.index, details.centres["people"], strict=True)
    )
    sites, points = region.sites, region.points
    moves = (points.x[layout.point] != sites.x[layout.site]) | (
        points.y[layout.point] != sites.y[layout.site]
    )
    return replace(
        scene,
        served=details.points["served"].to_numpy(dtype=np.float64) / 100,
        point_colours=np.array(details.points["site"].map(scale.colours).fillna(-1), np.int64),
        centres=centres,
        arrow_points=layout.point[moves],
        arrow_sites=layout.site[moves],
        team_travels=scenario.model.team_travels,
        badge_meaning="level" if layout.levels else problem.scenario.model.server_words[1],
    )
