"""A plan's actions and today's swamped centres, as tables."""

from collections.abc import Container, Iterator

import numpy as np
import pandas as pd

from planner.core.layout import Layout
from planner.core.plan import Changes, Column, Figure, Plan, Posting
from planner.language import Message, capitalised, length, msg, plural, together, verbatim
from planner.models import model_of
from planner.models.budgets import staff_today
from planner.models.first_settings import rough
from planner.models.problem import Problem
from planner.scenario.words import Servers
from planner.views.tables import table_of

Table = tuple[pd.DataFrame, dict[str, Column]]

_KINDS = (msg("open"), msg("upgrade"), msg("add-staff"), msg("remove-staff"), msg("close"))
_YES = msg("yes")
_TODAY_AND_AFTER = {
    Servers.STAFF: (msg("Staff today"), msg("Staff after")),
    Servers.VEHICLES: (msg("Vehicles today"), msg("Vehicles after")),
    Servers.TEAMS: (msg("Teams today"), msg("Teams after")),
    Servers.CENTRES: (msg("Centres today"), msg("Centres after")),
}


def how_to_read(plan: Plan, changes: Changes) -> Message:
    """The sentences that go above the list of actions."""
    if plan.details and plan.details.postings:
        return msg("The centres that are shortest of staff for their workload come first.")
    gains = [action.gain for action in changes.actions if action.gain is not None]
    if not changes.ranked:
        return msg("The time ran out before these were ranked. Allow more time to see their gains.")
    if not gains:
        return msg("The most useful come first. No gain can be given for each on its own.")
    each_gain = msg(
        "The best value comes first. Each gain is what the action adds to those above it, so "
        "the list can be cut off wherever the budget ends."
    )
    if needed := sum(bool(action.for_floor) for action in changes.actions):
        each_gain = plural(
            "The floor for districts needs the first action, which is marked. The best value comes "
            "next, and each gain is what the action adds to those above it. Cutting the list "
            "before the mark breaks the floor.",
            "The floor for districts needs the first {n}, which are marked. The best value comes "
            "next, and each gain is what the action adds to those above it. Cutting the list "
            "before the last mark breaks the floor.",
            needed,
        )
    sentences = [each_gain]
    if min(gains) < 0 < gains[-1]:
        sentences.append(msg("An action that loses on its own pays together with those below it."))
    if changes.estimated:
        sentences.append(msg("The single gains are estimates; their total is not."))
    return together(sentences)


def brief_actions(problem: Problem, plan: Plan, paying: Container[int] | None = None) -> Table:
    """What a reader is to do, in order, and indexed by site. The `paying` sites are marked."""
    if plan.details and plan.details.postings:
        table, columns = postings(problem, plan)
        table = table[["order", "action"]]
    else:
        table, columns = _site_by_site(problem, plan)
        # The table of years has the running totals.
        totals = ["cost_so_far", "gain_so_far"] * ("year" in table)
        table = table.drop(columns=totals, errors="ignore")
    return marked((table, columns), paying)


def marked(actions: Table, paying: Container[int] | None) -> Table:
    table, columns = actions
    if paying is None:
        return actions
    marks = [_YES if site in paying else "" for site in table.index]
    pays = Column(msg("Pays in every case"), choices={_YES: _YES})
    return table.assign(pays=marks), columns | {"pays": pays}


def postings(problem: Problem, plan: Plan) -> Table:
    """Each has the rank of the centre that it helps, as the map has."""
    found, ids = (plan.details.postings if plan.details else None) or (), problem.sites.ids
    rank = {site: k for k, site in enumerate(dict.fromkeys(each.site for each in found), 1)}
    columns = {
        "order": Column(msg("Order"), 0),
        "action": Column(msg("Action")),
        "from": Column(msg("From id")),
        "to": Column(msg("To id")),
        "servers": Column(msg("Staff"), 0),
    }
    rows = [
        (
            rank[p.site],
            _posting(problem, p),
            "" if p.source is None else ids[p.source],
            ids[p.site],
            p.servers,
        )
        for p in found
    ]
    return table_of(rows, columns).set_axis([each.site for each in found]), columns


def _posting(problem: Problem, posting: Posting) -> Message:
    name_of, n, site = problem.sites.name_of, posting.servers, problem.sites.name_of(posting.site)
    if posting.source is None:
        return plural("Post {n} new at {site}", "Post {n} new at {site}", n, site=site)
    move = plural(
        "Move {n} from {source} to {site}",
        "Move {n} from {source} to {site}",
        n,
        source=name_of(posting.source),
        site=site,
    )
    if np.isnan(posting.distance):
        return move
    unit = problem.scenario.travel.unit
    unit = "km" if problem.region.geographic or unit == "minutes" else unit
    return msg("{move} ({distance})", move=move, distance=length(rough(posting.distance), unit))


def _site_by_site(problem: Problem, plan: Plan) -> Table:
    """In order, with running totals, and indexed by site."""
    changes = plan.changes
    actions = changes.actions if changes else ()
    sites = np.array([each.site for each in actions], dtype=np.int64)
    texts = pd.Series([each.text for each in actions], sites, dtype=object)
    table = pd.DataFrame({"order": np.arange(1, len(actions) + 1), "action": texts}, sites)
    columns = {"order": Column(msg("Order"), 0), "action": Column(msg("Action"))}
    for key, values, figure, (label, so_far) in _amounts(changes) if changes else ():
        if None not in values:
            table[key], table[f"{key}_so_far"] = values, np.cumsum(np.array(values, dtype=float))
            columns[key] = Column(label, figure.decimals, figure.unit)
            columns[f"{key}_so_far"] = Column(so_far, figure.decimals, figure.unit)
    given = problem.scenario.model.common
    if problem.scenario.years:
        table.insert(1, "year", [each.year for each in actions])
    if given.salary:
        table["salaries"] = [each.salaries for each in actions]
    if given.has_floor:
        table.insert(1, "for_floor", [_YES if each.for_floor else "" for each in actions])
    return table, columns | {
        "year": Column(msg("Year"), 0),
        "salaries": Column(msg("Salaries a year"), 0, verbatim(given.currency)),
        "for_floor": Column(msg("For floor"), choices={_YES: _YES}),
    }


def _amounts(
    changes: Changes,
) -> Iterator[tuple[str, list[float | None], Figure, tuple[Message, Message]]]:
    """Each action's gain and cost: a key, the values, their figure and two columns' labels."""
    if changes.gain and changes.today.details:
        saves = changes.today.details.objective.better <= 0
        labels = {
            (False, False): (msg("Gain"), msg("Gain so far")),
            (False, True): (msg("Estimated gain"), msg("Estimated gain so far")),
            (True, False): (msg("Saving"), msg("Saving so far")),
            (True, True): (msg("Estimated saving"), msg("Estimated saving so far")),
        }[saves, changes.estimated]
        yield "gain", [each.gain for each in changes.actions], changes.gain, labels
    if changes.cost:
        labels = msg("Cost"), msg("Cost so far")
        yield "cost", [each.cost for each in changes.actions], changes.cost, labels


def full_actions(problem: Problem, plan: Plan) -> Table:
    """With what it takes to join each action back to the sites file."""
    table, columns = _site_by_site(problem, plan)
    actions = plan.changes.actions if plan.changes else ()
    today, after = _TODAY_AND_AFTER[problem.scenario.model.servers_are]
    cells, site_columns = _sites(problem, table.index.tolist())
    table = table.assign(
        kind=[each.kind for each in actions],
        **cells,
        servers_before=[each.servers_before for each in actions],
        servers=[each.servers for each in actions],
    )
    # Programs may read the older columns by their places.
    table = table[sorted(table.columns, key=lambda key: key in ("year", "salaries", "for_floor"))]
    return table, columns | site_columns | {
        "kind": Column(msg("Kind"), choices={kind: kind for kind in _KINDS}),
        "servers_before": Column(today, 0),
        "servers": Column(after, 0),
    }


def swamped_heading(problem: Problem) -> Message:
    if problem.region.recorded:
        return msg("The centres that are short of staff today, by their records")
    undirected = problem.scenario.model.undirected
    return msg("The centres that are short of staff today if {undirected}", undirected=undirected)


def swamped_today(problem: Problem, plan: Plan) -> Table:
    """Today's centres that are short of staff, the busiest first."""
    rows, staff = list(plan.changes.swamped if plan.changes else ()), staff_today(problem)
    cells, columns = _sites(problem, rows)
    columns["servers"] = Column(_TODAY_AND_AFTER[problem.scenario.model.servers_are][0], 0)
    table = pd.DataFrame({**cells, "servers": staff[rows]})
    if recorded := problem.region.recorded:
        load = Column(msg("Load"), 1, problem.visits_unit)
        return table.assign(visits=recorded.workload[rows]), columns | {"visits": load}
    layout = model_of(plan.model).as_it_stands(problem, Layout.unallocated(staff))
    people = Column(msg("{people} who go there", people=capitalised(problem.people_unit)), 0)
    return table.assign(people=layout.by_site(problem.people)[rows]), columns | {"people": people}


def _sites(problem: Problem, rows: list[int]) -> tuple[dict[str, list[str]], dict[str, Column]]:
    sites = problem.sites
    given = {"id": sites.ids, "name": sites.names, "district": sites.districts}
    return {key: [cells[j] for j in rows] for key, cells in given.items() if any(cells)}, {
        "id": Column(msg("Id")),
        "name": Column(msg("Name"), choices=sites.name_choices(rows)),
        "district": Column(msg("District"), choices=problem.region.district_choices),
    }
