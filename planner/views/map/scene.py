"""What a map shows, whoever draws it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from planner.analysis.compare.cases import Case, districts_of
from planner.analysis.compare.travel import cut_off
from planner.core.arrays import Floats, Ints, Shapes
from planner.core.difference import difference
from planner.core.layout import Layout
from planner.core.plan import Plan
from planner.core.region import Region
from planner.inputs.memo import Memo
from planner.language import (
    NO_UNIT,
    Message,
    capitalised,
    length,
    msg,
    number,
    percentage,
    plural,
    verbatim,
)
from planner.models.budgets import staff_today
from planner.models.problem import Problem
from planner.models.tables import FAILING_STATES, State
from planner.scenario.sources import Travel
from planner.scenario.words import Servers
from planner.views import theme
from planner.views.map import afar, legend, views
from planner.views.map.areas import catchments, district_shapes, spacing_of
from planner.views.map.backdrop import Backdrop, backdrop_of
from planner.views.map.colours import centre_colours
from planner.views.map.frame import MAP_UNITS, Drawing, Frame, scale_unit
from planner.views.map.views import District, View

# With more places than this in view they merge into cells, at least so many pixels wide.
MOST_DOTS, CELL_PIXELS = 2500, 6
# Fewer do if they are this close, except in a view with arrows.
MOST_CLOSE_DOTS, CLOSE_PIXELS = 600, 9
# With more centres than this in view, only changes get a badge; and only the first so many.
MOST_BADGES, MOST_RANKS, MOST_IN_A_KEY = 70, 20, 10
# Of the region's area on the map.
PIXELS_FOR_A_RANK = 11_000
# With more in view, candidates are left out, and so are unchanged centres where they are no matter.
MOST_SITES = 280
# With more points, only the centres that change get a catchment, since each takes time.
_POINTS_FOR_ALL_CATCHMENTS = 8000
# Where people choose, a few go to every centre in reach. Only the usual trips get an arrow.
_LEAST_CHOSEN_SHARE = 0.25
_drawn_catchments: Memo[Shapes] = Memo(3)

Symbol = Literal[
    "new", "restaffed", "centre", "kept-centre", "existing", "failing", "idle",
    "kept", "closed", "candidate", "arrow",
]  # fmt: skip


@dataclass(frozen=True)
class Centre:
    row: int
    # The staff or the level. For one that changes: its rank or, beside another plan, the change.
    badge: str
    colour: int
    people: float
    failing: bool
    idle: bool
    kept: bool
    # Against today or the plan beside it. The most useful change has rank 1.
    change: Literal["", "new", "restaffed"]
    rank: int


@dataclass(frozen=True)
class Scale:
    """What maps that are seen together must share: the frame, point sizes and colours."""

    frame: Frame
    largest: float
    total: float
    colours: dict[str, int] = field(default_factory=dict)
    cases: tuple[Case, ...] = ()


@dataclass(frozen=True, eq=False)
class Scene:
    region: Region
    scale: Scale
    people: Floats
    people_unit: Message
    # So many of them, in words.
    amount: Callable[[float], Message]
    length_unit: str
    travel: Travel | None = None
    show_candidates: bool = True
    case: Case | None = None
    # Soon replaced by a better plan, so no time goes on a large map's catchments.
    passing: bool = False

    @property
    def backdrop(self) -> Backdrop:
        return backdrop_of(self.region, self.scale.frame, self.travel)

    @cached_property
    def spacing(self) -> float:
        return spacing_of(self.scale.frame.places(self.region.points))

    @property
    def team_travels(self) -> bool:
        return self.case is not None and self.case.problem.scenario.model.team_travels

    @cached_property
    def _rival(self) -> Case | None:
        """The plan beside this one, if it is for the same places."""
        others = [c for c in self.scale.cases if self.case and c.plan is not self.case.plan]
        same = others and others[0].problem.points.ids == self.region.points.ids
        return others[0] if same else None

    @cached_property
    def before(self) -> Layout | None:
        """The centres that this plan's are set against: the other plan's, or else today's."""
        if self.case is None:
            return None
        if self._rival is None:
            problem = self.case.problem
            return Layout.unallocated(staff_today(problem)) if problem.existing.any() else None
        theirs, ids = self._rival.layout, self._rival.problem.sites.ids
        opened = {ids[j]: j for j in theirs.open_sites.tolist()}
        rows = {j: opened[site] for j, site in enumerate(self.region.sites.ids) if site in opened}
        staff = np.zeros(len(self.region.sites), dtype=np.int64)
        staff[list(rows)] = theirs.servers[list(rows.values())]
        by_level = theirs.has_levels and self.case.layout.has_levels
        levels = {j: theirs.size_of(row) for j, row in rows.items()} if by_level else None
        return Layout.unallocated(staff, levels)

    @cached_property
    def centres(self) -> tuple[Centre, ...]:
        """In the order of the plan's table."""
        if self.case is None:
            return ()
        layout, table, sites = self.case.layout, self.case.details.centres, self.region.sites
        differs = difference(self.before or layout, layout)
        new = set(differs.opened.tolist())
        if changes := None if self._rival else self.case.plan.changes:
            ranks = {a.site: k for k, a in reversed(list(enumerate(changes.actions, 1)))}
        else:
            rows = table["people"].sort_values(ascending=False, kind="stable").index.to_numpy()
            ranks = {j: k for k, j in enumerate(rows[np.isin(rows, differs.sites)].tolist(), 1)}
        states = table.get("state", pd.Series()).to_dict()
        return tuple(
            Centre(
                j,
                self._badge(j, ranks.get(j, 0), j in new),
                self.scale.colours[sites.ids[j]],
                people,
                states.get(j) in FAILING_STATES,
                states.get(j) == State.IDLE,
                bool(sites.keep[j]),
                "" if j not in ranks else "new" if j in new else "restaffed",
                ranks.get(j, 0),
            )
            for j, people in zip(table.index, table["people"], strict=True)
        )

    def _badge(self, j: int, rank: int, is_new: bool) -> str:
        assert self.case is not None
        layout = self.case.layout
        if not (rank and self.before and self._rival):
            return str(rank) if rank else layout.size_of(j)[:7]
        more = int(layout.servers[j] - self.before.servers[j])
        return "+" if is_new else f"{more:+d}".replace("-", "−") if more else "±"

    @property
    def is_national(self) -> bool:
        """Whether names would crowd it, so that numbers and a key do better."""
        return len(self.centres) > MOST_BADGES

    @property
    def has_ranks(self) -> bool:
        return self._rival is None

    @cached_property
    def plain_view(self) -> View:
        assert self.case is not None
        return views.served_view(self.case, msg("Served"))

    @cached_property
    def arrows(self) -> tuple[Ints, Ints]:
        """The point and the site of each trip that has a length."""
        if self.case is None:
            return np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64)
        i, j = self.case.layout.point, self.case.layout.site
        points, sites = self.region.points, self.region.sites
        moves = (points.x[i] != sites.x[j]) | (points.y[i] != sites.y[j])
        if self.case.problem.scenario.model.people_choose:
            moves &= self.case.layout.share >= _LEAST_CHOSEN_SHARE
        return i[moves], j[moves]

    @cached_property
    def districts(self) -> tuple[District, ...]:
        found = districts_of(self.case) if self.case else None
        if found is None or len(found[0]) < 2:
            return ()
        shapes = district_shapes(self.region, self.scale.frame)
        homes = [self.region.sites.districts[centre.row] for centre in self.centres]
        new = [home for home, c in zip(homes, self.centres, strict=True) if c.change == "new"]

        def facts(name: str, people: float, served: float, left: float, trip: float) -> District:
            centres = number(homes.count(name))
            if n := new.count(name):
                centres = plural("{all} ({n} new)", "{all} ({n} new)", n, all=centres)
            listed = [
                (capitalised(self.people_unit), number(people)),
                (msg("Served"), percentage(served, 1)),
                (msg("Left out"), number(left)),
                (msg("Centres"), centres),
            ]
            if self.travel and trip >= 0:
                listed.append((msg("Mean travel"), length(trip, self.travel.unit)))
            label = verbatim(self.region.district_choices.get(name, name))
            return District(name, label, shapes[name], served, tuple(listed))

        rows = found[0].itertuples(index=False)
        return tuple(facts(*r) for r in rows if r[0] in shapes and shapes[r[0]].area and r[1] > 0)

    @cached_property
    def _catchments(self) -> dict[Centre, object]:
        assert self.case is not None
        few = len(self.people) <= _POINTS_FOR_ALL_CATCHMENTS
        last = 0 if self.passing else 10 * MOST_RANKS
        shown = [centre for centre in self.centres if few or 0 < centre.rank <= last]
        rows = np.array([centre.row for centre in shown], dtype=np.int64)
        given = self.case.problem, self.case.layout, self.scale.frame
        shapes = _drawn_catchments.get((*given, rows.tobytes()), lambda: catchments(*given, rows))
        return dict(zip(shown, shapes, strict=True))

    def _areas(self, chosen: list[Centre], colour: str, line: str) -> Drawing:
        shapes = [self._catchments[centre] for centre in chosen if centre in self._catchments]
        return Drawing("catchments", np.array(shapes, dtype=object), colour, line, 0.9, 0.16)

    @cached_property
    def views(self) -> dict[str, View]:
        """The first is the one that the map opens on."""
        case, centres, found = self.case, self.centres, []
        if case is None:
            return {"people": views.people_view(len(self.people))}
        if case.details.postings is not None and not self._rival:
            found.append(views.moves_view(case, self.scale.frame))
        elif self.before is not None:
            today = case.plan.changes.today if case.plan.changes else None
            other = self._rival or (today and today.details and Case(NO_UNIT, case.problem, today))
            gained = (
                msg("Served only in this plan") if self._rival else msg("Served now, and not today")
            )
            areas = self._areas([c for c in centres if c.change], views.GAIN, views.GAIN)
            before = views.served_share(other) if other else None
            lost = cut_off(self._rival or case, case)
            found.append(views.changes_view(case, before, gained, (areas,), lost))
        if case.problem.scenario.demand.file is None:
            return {view.key: view for view in found}
        colours = np.array(case.details.points["site"].map(self.scale.colours).fillna(-1), np.int64)
        tinted = tuple(
            self._areas([centre for centre in centres if centre.colour == k], colour, colour)
            for k, colour in enumerate(theme.CENTRE_COLOURS)
        )
        found.append(views.catchments_view(case, colours, self._place.served, tinted))
        frame, trips = self.scale.frame, views.trips_of(case)
        limit = case.problem.scenario.travel.limit
        edges = views.trip_edges(limit or float(np.nanmax(trips, initial=0)) or 1)
        found.append(views.left_out_view(case))
        travel = views.travel_view(case, frame, trips, edges)
        if len(self.people) > MOST_CLOSE_DOTS:
            worst = afar.worst_places(case, frame)
            found = [
                replace(view, afar=afar.ringed(self.plain_view if view.arrows else view, worst))
                if view.arrows or case.details.postings is None
                else view
                for view in found
            ]
            if travel.slices:
                travel = replace(travel, afar=afar.mean_travel(travel, case, frame, trips, edges))
        found.append(travel)
        if self.region.recorded and self.region.points.population is not None:
            found.append(views.use_view(case, self.region.recorded.usual_rate))
        found += [views.districts_view(self.districts)] if self.districts else []
        return {view.key: view for view in found}

    @property
    def _place(self) -> legend.Place:
        return legend.BASE if self.team_travels else legend.CENTRE

    @cached_property
    def other_sites(self) -> dict[Symbol, Ints]:
        """The rows of the sites that are drawn but not open."""
        sites = self.region.sites
        shut = np.ones(len(sites), dtype=bool)
        shut[[centre.row for centre in self.centres]] = False
        # A candidate at the very spot of another site would take the clicks that are meant for it.
        spots, shown = sites.x + 1j * sites.y, ~shut | sites.keep | self.region.sites_today.keep
        hidden = ~shown & np.isin(spots, spots[shown])
        shut &= ~hidden & ~np.isin(sites.ids, list(self.region.out_of_reach))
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

    @cached_property
    def symbols(self) -> dict[Symbol, Message]:
        """What each kind of symbol means. A legend lists those that are drawn."""
        servers = self.case.problem.scenario.model.servers_are if self.case else Servers.STAFF
        place, size = self._place, legend.SIZES[servers]
        return {
            "new": place.only_here if self._rival else place.new,
            "restaffed": size.other_here if self._rival else size.changed,
            "centre": size.badge,
            "kept-centre": place.kept,
            "existing": place.plain if self.before is None else place.unchanged,
            "failing": msg("Fails its standard"),
            "idle": msg("Open but idle"),
            "kept": msg("Site that is kept"),
            "closed": msg("Closed site"),
            "candidate": msg("Candidate site"),
            "arrow": place.arrow,
        }

    def darkest(self, people: float) -> Message:
        """What the shading of cells means."""
        return msg("Darkest: {amount} or more in a square", amount=self.amount(people))

    def legend_marks(self, view: View) -> list[int]:
        """The numbers of the view's marks that someone is under."""
        amounts = view.amounts(self.people) if view.slices else np.ones(len(view.marks))
        return [k for k, m in enumerate(view.marks) if m.label and (amounts[k] > 0 or m.is_symbol)]


def shared_scale(*cases: tuple[Problem, Plan | None]) -> Scale:
    """One scale for several plans. A site has the same colour in all of them."""
    frame = Frame.around(*(problem.region for problem, _ in cases))
    solved = tuple(
        Case(NO_UNIT, p, plan) for p, plan in cases if plan and plan.layout and plan.details
    )
    opened = [
        {sites.ids[j]: (sites.x[j], sites.y[j]) for j in case.layout.open_sites}
        for case in solved
        for sites in [case.problem.sites]
    ]
    places = {site: place for sites in opened for site, place in sites.items()}
    row = {site: k for k, site in enumerate(places)}
    x, y = np.array(list(places.values())).reshape(-1, 2).T
    plans = [np.array([row[site] for site in sites], dtype=np.int64) for sites in opened]
    colours = centre_colours(list(places), frame.unwrap(x), y, plans)
    return Scale(
        frame,
        max(float(problem.people.max()) for problem, _ in cases),
        max(float(problem.people.sum()) for problem, _ in cases),
        dict(zip(places, colours.tolist(), strict=True)),
        solved,
    )


def region_scene(region: Region) -> Scene:
    points = region.points
    people = np.asarray(points.visits if points.population is None else points.population)
    scale = Scale(Frame.around(region), float(people.max()), float(people.sum()))
    by_visits = points.population is None

    def amount(n: float) -> Message:
        if by_visits:
            return plural("{n} visit", "{n} visits", n)
        return plural("{n} person", "{n} people", n)

    unit = msg("visits") if by_visits else msg("people")
    return Scene(region, scale, people, unit, amount, "km" if region.geographic else MAP_UNITS)


def plan_scene(
    problem: Problem, plan: Plan | None, scale: Scale | None = None, show_candidates: bool = True
) -> Scene:
    region, scenario = problem.region, problem.scenario
    return Scene(
        region,
        scale or shared_scale((problem, plan)),
        problem.people,
        problem.people_unit,
        problem.amount,
        scale_unit(scenario, region.geographic),
        scenario.travel,
        show_candidates and not scenario.model.by_records_alone,
        Case(NO_UNIT, problem, plan) if plan and plan.layout and plan.details else None,
    )
