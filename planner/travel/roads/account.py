"""Which kinds of road a file has, and how much of it runs at a speed that was only assumed."""

import numpy as np

from planner.inputs.text import quoted
from planner.language import Message, doubt, msg, percentage, setting, some, some_said
from planner.scenario.sources import Travel
from planner.travel.roads.network import Network
from planner.travel.roads.speeds import OTHER, is_not_a_road, kind_name, like, speeds_for

# A smaller share of the roads is unlikely to change a plan.
_WORTH_A_DOUBT = 0.05


def km_by_class(network: Network, counted: object = True) -> dict[str, float]:
    """The longest first. `counted` says for each road whether it is."""
    roads = network.roads
    km = network.link_km * np.broadcast_to(np.asarray(counted), len(roads.kind))[network.link_road]
    sums = np.bincount(roads.kind[network.link_road], km, len(roads.classes))
    return {roads.classes[k]: float(sums[k]) for k in np.argsort(-sums, kind="stable") if sums[k]}


def account_of(network: Network, travel: Travel) -> list[Message]:
    assert travel.file is not None
    file, roads, every = travel.file.name, network.roads, km_by_class(network)
    speeds = dict(
        zip(roads.classes, speeds_for(roads.classes, travel.mode, travel.speeds), strict=True)
    )
    by_own = (roads.own_speed >= 0) & (travel.mode != "walking")
    by_class = km_by_class(network, ~by_own)

    def described(kind: str) -> Message:
        about = {"kind": kind_name(kind), "km": every[kind]}
        if not speeds[kind]:
            return msg("{kind} {km} km not used", **about)
        if kind in by_class:
            return msg("{kind} {km} km at {speed:g} km/h", speed=speeds[kind], **about)
        return msg("{kind} {km} km", **about)

    kinds = some_said(list(every), described, 15)
    notes = [
        *roads.notes,
        msg(
            "Kinds of road in {file}, by {heading}: {kinds}.",
            file=file,
            heading=quoted(roads.class_column),
            kinds=kinds,
        )
        if roads.class_column
        else msg("Kinds of road in {file}: {kinds}.", file=file, kinds=kinds),
    ]
    assumed = {
        kind: km
        for kind, km in by_class.items()
        if like(kind) == OTHER
        and not is_not_a_road(kind)
        and not {kind, OTHER} & travel.speeds.keys()
    }
    if km := sum(assumed.values()):
        share = km / sum(every.values())
        speed = speeds[next(iter(assumed))]
        about = {"file": file, "km": km, "share": percentage(100 * share, 0), "speed": speed}
        if list(every) == [OTHER]:
            note = msg(
                "No column of road classes or speeds was found in {file}, so {km} km ({share} of "
                "the roads) are taken at {speed:g} km/h. Name the column if there is one "
                "({setting}).",
                setting=setting("travel.columns"),
                **about,
            )
        else:
            note = msg(
                "The classes {kinds} in {file} have no speed, so {km} km ({share} of the roads) "
                "are taken at {speed:g} km/h. Set their speeds ({setting}); 0 closes one.",
                kinds=some([quoted(kind) for kind in assumed]),
                setting=setting("travel.speeds"),
                **about,
            )
        notes.append(doubt(note) if share >= _WORTH_A_DOUBT else note)
    if km := sum(km_by_class(network, by_own & (roads.own_speed == 0)).values()):
        note = msg(
            "{km} km of road in {file} have a speed of 0, and are taken as closed.",
            km=km,
            file=file,
        )
        notes.append(doubt(note) if km >= _WORTH_A_DOUBT * sum(every.values()) else note)
    return notes
