"""Which kinds of road a file has, and how much of it runs at a speed that was only assumed."""

import numpy as np

from planner.inputs.text import quoted
from planner.language import doubt, number, some
from planner.scenario.sources import Travel
from planner.travel.roads.network import Network
from planner.travel.roads.speeds import OTHER, is_not_a_road, like, speeds_for

# A smaller share of the roads is unlikely to change a plan.
_WORTH_A_DOUBT = 0.05


def km_by_class(network: Network, counted: object = True) -> dict[str, float]:
    """The longest first. `counted` says for each road whether it is."""
    roads = network.roads
    km = network.link_km * np.broadcast_to(np.asarray(counted), len(roads.kind))[network.link_road]
    sums = np.bincount(roads.kind[network.link_road], km, len(roads.classes))
    return {roads.classes[k]: float(sums[k]) for k in np.argsort(-sums, kind="stable") if sums[k]}


def account_of(network: Network, travel: Travel) -> list[str]:
    assert travel.file is not None
    file, roads, every = travel.file.name, network.roads, km_by_class(network)
    speeds = dict(
        zip(roads.classes, speeds_for(roads.classes, travel.mode, travel.speeds), strict=True)
    )
    by_own = (roads.own_speed >= 0) & (travel.mode != "walking")
    by_class = km_by_class(network, ~by_own)

    def described(kind: str) -> str:
        speed = f"at {speeds[kind]:g} km/h" if speeds[kind] else "not used"
        return f"{kind} {number(every[kind])} km" + f" {speed}" * (
            kind in by_class or not speeds[kind]
        )

    by = f", by {quoted(roads.class_column)}" * bool(roads.class_column)
    notes = [*roads.notes, f"Kinds of road in {file}{by}: {some(list(map(described, every)), 15)}."]
    assumed = {
        kind: km
        for kind, km in by_class.items()
        if like(kind) == OTHER
        and not is_not_a_road(kind)
        and not {kind, OTHER} & travel.speeds.keys()
    }
    if km := sum(assumed.values()):
        share = km / sum(every.values())
        cause = f"The classes {some(list(map(quoted, assumed)))} in {file} have no speed"
        cure = "Set their speeds (travel.speeds); 0 closes one."
        if list(every) == [OTHER]:
            cause = f"No column of road classes or speeds was found in {file}"
            cure = "Name the column if there is one (travel.columns)."
        speed = speeds[next(iter(assumed))]
        how_much = f"{number(km)} km ({share:.0%} of the roads)"
        note = f"{cause}, so {how_much} are taken at {speed:g} km/h. {cure}"
        notes.append(doubt(note) if share >= _WORTH_A_DOUBT else note)
    if km := sum(km_by_class(network, by_own & (roads.own_speed == 0)).values()):
        note = f"{number(km)} km of road in {file} have a speed of 0, and are taken as closed."
        notes.append(doubt(note) if km >= _WORTH_A_DOUBT * sum(every.values()) else note)
    return notes
