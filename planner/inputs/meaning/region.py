"""A scenario's demand points and sites, checked and ready for a model."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from planner.core.errors import InputError
from planner.core.region import NO_DISTRICT, CandidateSites, DemandPoints, Region
from planner.inputs.meaning import sites as site_lists
from planner.inputs.meaning.accepted import Accepted, accept
from planner.inputs.meaning.areas import Areas, areas_table, dimension_of, outlines_of, read_areas
from planner.inputs.meaning.columns import heading_list
from planner.inputs.meaning.counts import ONE_EACH, using
from planner.inputs.meaning.facility_types import listed_sites, with_types
from planner.inputs.meaning.findings import role_name
from planner.inputs.meaning.off_raster import on_the_raster
from planner.inputs.meaning.outliers import sites_far_from_demand
from planner.inputs.meaning.place_records import Reading
from planner.inputs.meaning.places import read_places
from planner.inputs.meaning.site_names import with_districts, with_names
from planner.inputs.meaning.sources import boundary_of, joined_table
from planner.inputs.memo import Memo, settings_key, stamp
from planner.inputs.text import fold
from planner.language import (
    Message,
    doubt,
    msg,
    offering,
    plural,
    setting,
    some,
    together,
)
from planner.scenario import Scenario
from planner.scenario.sources import (
    COST_ROLES,
    DEMAND_ROLES,
    PLACE_ROLES,
    SITE_ROLES,
    Demand,
    Sites,
)

_regions: Memo[Region] = Memo(6)


@dataclass(frozen=True)
class Needs:
    """What the rest of a scenario asks of its files of places."""

    # Only with a budget is a `cost` column read, so that it can do no harm otherwise.
    costs: bool = False
    # A travel matrix does without coordinates, and so do centres with no file of people.
    placeless: bool = False
    # Where only some types offer the service, `upgrade_cost` says which of the others could.
    upgrades: bool = False
    # The raster that the places have to lie on.
    terrain: Path | None = None

    @classmethod
    def of(cls, scenario: Scenario) -> "Needs":
        return cls(
            scenario.model.common.budget is not None,
            scenario.travel.by == "matrix" or scenario.demand.file is None,
            scenario.sites.offered_by is not None,
            scenario.travel.file if scenario.travel.by == "terrain" else None,
        )

    def roles(self, roles: tuple[str, ...]) -> tuple[str, ...]:
        unread = {"cost"} if self.upgrades else COST_ROLES
        return tuple(role for role in roles if self.costs or role not in unread)


def read_region(scenario: Scenario) -> Region:
    region = region_of(scenario.demand, scenario.sites, Needs.of(scenario))
    if not region.visits_are_yearly or (periods := scenario.periods_in_a_year()) == 1:
        return region
    points = replace(region.points, visits=np.asarray(region.points.visits) / periods)
    return _regions.get((region, periods), lambda: replace(region, points=points))


def region_of(demand: Demand, sites: Sites, needs: Needs) -> Region:
    """The files are read once; what-ifs on the sites are laid over the result."""
    key = (
        settings_key(demand, "per", "visits_per_person"),
        settings_key(sites, "added", "changes"),
        demand.visits_per_person is None,
        needs.terrain and stamp(needs.terrain),
    )
    region = _regions.get((*key, needs), lambda: _read(demand, sites, needs))
    if region.why_no_map and (sites.added or sites.spacing):
        refusal = msg("Sites cannot be added or put on a grid without them.")
        raise InputError(together([region.why_no_map, refusal]))
    if sites.added:
        region = _regions.get((*key, needs, sites.added), partial(_with_added, region, sites))
    if sites.changes:
        changed = site_lists.with_changes(region.sites, sites.changes)
        region = replace(region, sites=changed, unchanged_sites=region.sites)
    if not len(region.sites):
        raise InputError(
            msg("There are no sites. Give a sites file, add sites, or generate candidates.")
        )
    return region


def read_demand(demand: Demand, sites: Sites, needs: Needs) -> Reading:
    """The demand file. Its site columns count when its points are the only sites."""
    are_sites = sites.file is None and sites.generated in ("demand", "largest")
    roles = PLACE_ROLES + DEMAND_ROLES + (SITE_ROLES if are_sites else ())
    reading = read_places(demand, needs.roles(roles), None, needs.placeless)
    return on_the_raster(reading, needs.terrain) if needs.terrain else reading


def read_sites(demand: Demand, sites: Sites, needs: Needs) -> Reading:
    # Their visits are read as records, in which a blank is no fault.
    roles = tuple(role for role in Sites.roles if role != "visits")
    return read_places(sites, needs.roles(roles), demand.crs, needs.placeless)


def _centres_alone(demand: Demand, sites: Sites, needs: Needs) -> Region:
    """With no file of people, each centre stands for its own patients, whom records count."""
    listed = accept(read_sites(demand, sites, needs), sites)
    reading, file = listed.reading, listed.reading.table.file
    own, unstaffed = listed_sites(listed, sites)
    own, on_types = with_types(own, sites, reading.texts.get("type", ()))
    rows = np.flatnonzero(own.keep) if own.keep.any() else np.arange(len(own))
    districts = tuple(own.districts[j] or NO_DISTRICT for j in rows) if any(own.districts) else None
    places = site_lists.places_from(reading, listed.positions[rows])
    no_map = msg("There is no map, because there are no coordinates in {files}.", files=file)
    return Region(
        DemandPoints(*places, None, np.ones(len(rows)), districts),
        own,
        reading.geographic and reading.located,
        excluded=tuple(listed.excluded),
        notes=(*listed.notes, *unstaffed, *on_types),
        site_notes=tuple(unstaffed),
        why_no_map=None if reading.located else no_map,
        listed_rows={reading.ids[i]: (file, reading.table.rows[i]) for i in listed.positions},
    )


def _read(demand: Demand, sites: Sites, needs: Needs) -> Region:
    if demand.file is None:
        return _centres_alone(demand, sites, needs)
    accepted, faults = [], []
    for source, read in ((demand, read_demand), (sites, read_sites)):
        try:
            if source.file is not None:
                accepted.append(accept(read(demand, sites, needs), source))
        except InputError as error:
            faults.append(error.message)
    if faults:
        raise InputError(together(faults, "\n"))
    unplaced = [file.reading.table.file for file in accepted if not file.reading.located]
    geographic = accepted[0].reading.geographic and not unplaced
    points, notes = _points(accepted[0], demand)
    candidates = _generated(sites, accepted[0], points)
    on_sites: list[Message] = []
    for listed in accepted[1:]:
        if listed.reading.geographic != geographic and not unplaced:
            raise InputError(
                msg(
                    "One of the demand and the sites is planar and the other is on the Earth. Give "
                    "both the same kind of coordinate system (crs)."
                )
            )
        own, on_sites = listed_sites(listed, sites)
        if unplaced:
            # No site of its own file may pass for the demand point that has its id.
            own = replace(own, x=np.full(len(own), -1000.0))
        else:
            expected = own.keep & sites.in_reach_only
            on_sites += sites_far_from_demand(points, own, sites, geographic, expected)
        candidates = site_lists.beside(own, candidates)
    notes += on_sites
    no_figure, by_type = candidates.servers == 0, set(map(fold, sites.staff_by_type))
    candidates, on_types = with_types(candidates, sites, accepted[-1].reading.texts.get("type", ()))
    notes += on_types
    unstaffed = np.flatnonzero(candidates.keep & no_figure).tolist()
    if sites.staff and (usual := sum(fold(candidates.types[j]) not in by_type for j in unstaffed)):
        note = plural(
            "No staff figure is given for {n} existing site, so each is taken to have {staff:d} "
            "today.",
            "No staff figure is given for {n} existing sites, so each is taken to have {staff:d} "
            "today.",
            usual,
            staff=sites.staff,
        )
        # One figure for all is most often the first guess, which nobody has yet looked at.
        notes.append(note if by_type else doubt(note))
    outlines, why_no_map = None, None
    if unplaced:
        why_no_map = msg(
            "There is no map, because there are no coordinates in {files}.", files=some(unplaced)
        )
        notes.append(together([why_no_map, msg("The travel matrix gives every trip.")]))
    else:
        candidates, outlines = (
            with_districts(candidates, points, geographic),
            _outlines(demand, geographic),
        )
        named = not accepted[0].reading.table.is_raster
        candidates = with_names(candidates, points, geographic, points_have_names=named)
    notes += outlines.notes if outlines else ()
    return Region(
        points,
        candidates,
        geographic,
        outlines_of(outlines.shapes) if outlines else (),
        tuple(row for file in accepted for row in file.excluded),
        tuple(dict.fromkeys((*(note for file in accepted for note in file.notes), *notes))),
        boundary_notes=accepted[0].boundary_notes,
        site_notes=tuple(on_sites),
        why_no_map=why_no_map,
        visits_are_yearly=accepted[0].reading.years is not None and points.visits is not None,
        listed_rows={
            listed.reading.ids[i]: (listed.reading.table.file, listed.reading.table.rows[i])
            for listed in accepted[1:]
            for i in listed.positions.tolist()
        },
    )


def _with_added(region: Region, source: Sites) -> Region:
    sites = site_lists.with_added(region.sites, source.added, region.geographic)
    return replace(region, sites=with_districts(sites, region.points, region.geographic))


def _points(accepted: Accepted, demand: Demand) -> tuple[DemandPoints, list[Message]]:
    reading, positions = accepted.reading, accepted.positions
    file = reading.table.file
    population, visits = (
        reading.figures[role][positions] if role in reading.figures else None
        for role in ("population", "visits")
    )
    role, amounts = ("population", population) if population is not None else ("visits", visits)
    if amounts is None:
        fault = msg(
            "{file} has no population or visits column among {headings}. Add one, or say which it "
            "is ({columns}).",
            file=file,
            headings=heading_list(reading.table),
            columns=setting("demand.columns"),
        )
        as_log = using(demand, msg("count each row as one call or visit"), visits=ONE_EACH)
        raise InputError(offering(fault, as_log))
    for name, column in (("population", population), ("visits", visits)):
        if column is not None and not column.any():
            raise InputError(
                msg(
                    "Every {role} figure in {file} is zero, so there is nobody to serve. Check "
                    "that the right column was chosen.",
                    role=role_name(name),
                    file=file,
                )
            )
    districts = None
    if given := reading.texts.get("district"):
        districts = tuple([given[i] or NO_DISTRICT for i in positions.tolist()])
    points = DemandPoints(
        *site_lists.places_from(reading, positions), population, visits, districts
    )
    empty = [points.names[i] for i in np.flatnonzero(amounts == 0)]
    note = plural(
        "In {file}, {role} is zero for {n} point: {names}.",
        "In {file}, {role} is zero for {n} points: {names}.",
        len(empty),
        file=file,
        role=role_name(role),
        names=some(empty, 3),
    )
    return points, [note] if empty else []


def _generated(sites: Sites, demand: Accepted, points: DemandPoints) -> CandidateSites:
    reading, positions = demand.reading, demand.positions
    if sites.spacing:
        return site_lists.grid_sites(points, sites.spacing, reading.geographic)
    if sites.count:
        chosen = np.zeros(len(points), dtype=bool)
        chosen[site_lists.largest(points, sites.count)] = True
        # A facility that exists does not vanish for being in a small place.
        positions = positions[chosen | site_lists.sites_from(reading, positions).keep]
    return site_lists.sites_from(reading, positions[:0] if sites.generated == "none" else positions)


def _outlines(demand: Demand, geographic: bool) -> Areas | None:
    """The outlines to draw: those given, or else the boundary, or else the joined areas."""
    if demand.outlines:
        table = areas_table(demand.outlines, demand.outlines_layer)
    elif demand.areas and not demand.boundary:
        table = joined_table(demand, demand.areas)
        if dimension_of(table) < 1:
            return None
    else:
        return boundary_of(demand)
    return read_areas(table, not geographic, least=1)
