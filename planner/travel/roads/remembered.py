"""Road trips for a scenario, with every slow step remembered."""

from planner.core.errors import InputError
from planner.core.region import Places
from planner.inputs.memo import Memo, stamp
from planner.language import msg
from planner.scenario.sources import Travel
from planner.travel import stored
from planner.travel.roads.access import Stops, Usable
from planner.travel.roads.account import account_of
from planner.travel.roads.network import Network, Roads
from planner.travel.roads.reading import read_roads
from planner.travel.roads.speeds import road_class
from planner.travel.trips import (
    OSM_CREDIT,
    Progress,
    Trips,
    fingerprint,
    has_own_place,
    places_note,
    quiet,
)

FAR_FROM_ROAD_KM = 2
_FAR = msg("More than {km} km from a connected road", km=FAR_FROM_ROAD_KM)
_ELSEWHERE_KM = 100

_networks: Memo[Network] = Memo(2)
_usable: Memo[Usable] = Memo(2)
_stops: Memo[Stops] = Memo(6)


def _file_key(travel: Travel) -> str:
    assert travel.file is not None
    own_kinds = sorted(kind for kind in travel.speeds if not road_class(kind))
    return repr((stamp(travel.file), travel.sheet, travel.columns, own_kinds))


def _mode_key(travel: Travel) -> str:
    return repr((_file_key(travel), travel.mode, travel.speeds, travel.unit))


def network_of(travel: Travel, progress: Progress = quiet) -> Network:
    def read() -> Network:
        progress(0, msg("Reading roads"))
        if arrays := stored.load(_file_key(travel)):
            arrays["classes"], arrays["class_column"] = (
                tuple(arrays["classes"].tolist()),
                str(arrays["class_column"]),
            )
            arrays["notes"] = stored.notes_in(arrays["notes"])
            arrays["from_osm"] = bool(arrays["from_osm"])
            arrays["villages"] = tuple(arrays["villages"].tolist())
            return Network(Roads(**arrays))
        roads = read_roads(travel, progress)
        stored.save(_file_key(travel), vars(roads) | {"notes": stored.as_text(roads.notes)})
        return Network(roads)

    return _networks.get(_file_key(travel), read)


def _usable_roads(travel: Travel, progress: Progress) -> Usable:
    return _usable.get(_mode_key(travel), lambda: Usable(network_of(travel, progress), travel))


def stops_of(places: Places, travel: Travel, progress: Progress = quiet) -> Stops:
    usable = _usable_roads(travel, progress)
    return _stops.get((_mode_key(travel), fingerprint(places)), lambda: usable.stops(places))


def road_trips(
    points: Places,
    sites: Places,
    travel: Travel,
    from_sites: bool,
    longest: float,
    progress: Progress,
) -> Trips:
    where = fingerprint(points), fingerprint(sites)
    key = (_mode_key(travel), travel.off_road_speed, from_sites, where)
    found = stored.load(key)
    if found is None or found["longest"] < longest:
        from planner.travel.roads.routing import off_road_cost, route

        usable = _usable_roads(travel, progress)
        progress(0.3, msg("Joining places to the nearest road"))
        stops = stops_of(points, travel), stops_of(sites, travel)
        if stops[0].off_road_km.min() > _ELSEWHERE_KM:
            raise InputError(
                msg(
                    "The nearest road is {km} km from the demand. Choose a road file for this "
                    "region, or check the coordinates.",
                    km=stops[0].off_road_km.min(),
                )
            )
        trips = route(
            usable, (points, sites), stops, off_road_cost(travel), from_sites, longest, progress
        )
        found = {
            name: getattr(trips, name) for name in ("point", "site", "travel", "nearest", "longest")
        }
        found |= {"point_km": stops[0].off_road_km, "site_km": stops[1].off_road_km}
        found["notes"] = stored.as_text(account_of(usable.network, travel))
        found["from_osm"] = usable.network.roads.from_osm
        stored.save(key, found)
        progress(1, msg("Routes found"))
    longest = float(found["longest"])
    own_place = has_own_place(sites, points)
    notes = (
        *stored.notes_in(found["notes"]),
        *places_note(points, found["point_km"] > FAR_FROM_ROAD_KM, _FAR),
        *places_note(sites, own_place & (found["site_km"] > FAR_FROM_ROAD_KM), _FAR),
    )
    arrays = found["point"], found["site"], found["travel"], found["nearest"]
    return Trips(*arrays, longest, notes, OSM_CREDIT if found["from_osm"] else None)
