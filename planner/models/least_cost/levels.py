"""The levels that each site may open at, and why they may not be enough."""

import math
from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.errors import InputError
from planner.core.layout import Layout
from planner.language import Message, cure, msg, percentage, some
from planner.models.problem import Problem, with_sites
from planner.models.site_columns import out_of_reach
from planner.queues.single_server import FULL_UTILISATION
from planner.scenario.models import LeastCost


@dataclass(frozen=True, eq=False)
class Levels:
    """Levels of several sites, as columns."""

    site: Ints
    name: tuple[str, ...]
    capacity: Floats
    cost: Floats
    cv: Floats

    def largest(self, site_count: int) -> Floats:
        """Each site's largest capacity; 0 if it has no level here."""
        capacity = np.zeros(site_count)
        np.maximum.at(capacity, self.site, self.capacity)
        return capacity

    def layout(self, chosen: Ints, point: Ints, site: Ints, site_count: int) -> Layout:
        """The plan that opens these rows and sends each point to its site."""
        servers = np.bincount(self.site[chosen], minlength=site_count)
        names = {int(self.site[row]): self.name[row] for row in chosen}
        return Layout(servers, point, site, np.ones(len(point)), names)


def levels_where(problem: Problem, wanted: dict[int, str]) -> Levels:
    """These sites' levels, by site and then capacity. "" stands for all of a site's levels."""
    rows = [
        (j, level)
        for j, name in sorted(wanted.items())
        for level in sorted(problem.levels[j], key=lambda level: level.capacity)
        if name in ("", level.name)
    ]
    usual = problem.scenario.service.cv
    return Levels(
        np.array([j for j, _ in rows], dtype=np.int64),
        tuple(level.name for _, level in rows),
        np.array([level.capacity for _, level in rows], dtype=np.float64),
        np.array([level.cost for _, level in rows], dtype=np.float64),
        np.array([usual if level.cv is None else level.cv for _, level in rows], dtype=np.float64),
    )


def allowed_levels(problem: Problem) -> Levels:
    sites = problem.sites
    wanted = {j: sites.levels[j] for j in np.flatnonzero(~sites.closed).tolist()}
    for j, name in wanted.items():
        names = [level.name for level in problem.levels[j]]
        if name and name not in names:
            raise InputError(
                msg(
                    '{site} is set to the level "{level}", which the table of levels does not '
                    "list for it. It lists: {levels}. Choose one or add the level.",
                    site=sites.name_of(j),
                    level=name,
                    levels=some(names) or msg("none"),
                )
            )
        if sites.keep[j] and not names:
            raise InputError(
                msg(
                    "{site} must be kept, but the table of levels lists no level for it. Add one, "
                    "or do not keep the site.",
                    site=sites.name_of(j),
                )
            )
    return levels_where(problem, wanted)


def levels_at(problem: Problem, site: int) -> dict[str, float]:
    return {level.name: level.capacity for level in problem.levels[site]}


def with_levels(problem: Problem, centres: Layout) -> Layout:
    levels = {}
    for j in centres.open_sites.tolist():
        if not (offered := levels_at(problem, j)):
            site = problem.sites.name_of(j)
            raise InputError(msg("{site} has no level: add one to the levels table.", site=site))
        smallest = min(offered, key=offered.__getitem__)
        levels[j] = problem.sites.levels[j] or centres.levels.get(j, smallest)
    return Layout.unallocated(centres.servers, levels)


def holding_levels(problem: Problem, centres: Layout) -> Problem:
    chosen = with_levels(problem, centres).levels
    held = tuple(chosen.get(j, level) for j, level in enumerate(problem.sites.levels))
    return with_sites(problem, levels=held)


def travel_weights(problem: Problem) -> Floats:
    """What a unit of travel costs for each point, per `demand.per`."""
    settings = problem.settings(LeastCost)
    trips = problem.visits if settings.travel_cost_per == "visit" else np.ones(len(problem.points))
    return settings.travel_cost * trips


def why_impossible(problem: Problem) -> Message | None:
    """The faults that show without a search."""
    reach = problem.reach
    largest = allowed_levels(problem).largest(len(problem.sites))
    roomiest = np.zeros(len(problem.points))
    np.maximum.at(roomiest, reach.point, largest[reach.site])
    if not roomiest.all():
        return out_of_reach(problem, roomiest == 0, msg("Everyone must be served"))
    if (too_big := problem.visits >= roomiest * FULL_UTILISATION).any():
        return msg(
            "No level of any site in reach can take all of {places}. Add a level with a capacity "
            "above {visits} visits {per}, or divide the place into smaller points.",
            places=problem.point_names(too_big),
            visits=problem.visits[too_big].max(),
            per=problem.per,
        )
    total = float(problem.visits.sum())
    if total >= largest.sum() * FULL_UTILISATION:
        return msg(
            "Every site at its largest level gives a capacity of {capacity} visits {per}, but "
            "there are {visits}. Add sites or larger levels, for more than {short} further visits.",
            capacity=largest.sum(),
            per=problem.per,
            visits=total,
            short=total - largest.sum(),
        )
    return None


def too_little_capacity(problem: Problem, utilisation: float) -> Message:
    """`utilisation` is that of the busiest centre in the most even allocation found, or inf."""
    more = msg("Add sites or larger levels")
    if math.isfinite(utilisation):
        larger = percentage(math.floor(100 * (utilisation - 1) + 1e-6) + 1)
        more = msg("Capacities {share} larger would be enough", share=larger)
    if problem.settings(LeastCost).nearest:
        return msg(
            "Even at the largest levels some centre is overloaded, with everyone at their nearest "
            "open centre. {more}, or {directed}.",
            more=more,
            directed=cure(
                msg("let people be sent past their nearest centre"), {"model.nearest": False}
            ),
        )
    return msg(
        "Even at the largest levels some centre is overloaded, however people are allocated. "
        "{more}.",
        more=more,
    )
