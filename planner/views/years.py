"""A plan year by year, beside doing nothing: a table and a chart."""

import math

from planner.core.plan import Column, Plan, with_unit
from planner.language import NO_UNIT, Message, capitalised, money, msg, together, verbatim
from planner.models.problem import Problem
from planner.planning.today.words import steps
from planner.views import theme
from planner.views.actions import Table
from planner.views.charts.chart import Chart, Series
from planner.views.tables import table_of

_NOTHING = msg("Doing nothing")
HOW_YEARS_ARE_SET = msg(
    "Each action falls in the first year in which it fits what the budgets have released, and what "
    "is not spent carries over. This is a schedule that works, and is not proved the best one."
)


def years_table(problem: Problem, plan: Plan) -> Table | None:
    """Indexed by year. Money is spent in its year; salaries are those of all hired by then."""
    changes, years, model = plan.changes, problem.scenario.years, problem.scenario.model
    if not (years and changes and changes.years and changes.today.details):
        return None
    figure, currency = changes.today.details.objective, verbatim(model.common.currency)
    unit = NO_UNIT if figure.unit == problem.people_unit else figure.unit
    columns = {
        "year": Column(msg("Year"), 0),
        "done": Column(msg("What is done")),
        "cost": Column(msg("Spent"), 0, currency),
        "salaries": Column(msg("Salaries a year"), 0, currency),
        "people": Column(msg("{people} in all", people=capitalised(problem.people_unit)), 0),
        "with": Column(figure.label, figure.decimals, unit),
        "without": Column(_NOTHING, figure.decimals, unit),
        "gain": Column(msg("Gain") if figure.better > 0 else msg("Saving"), figure.decimals, unit),
    }
    rows = []
    for each in changes.years:
        so_far = [action for action in changes.actions if (action.year or 0) <= each.year]
        now = tuple(action for action in so_far if action.year == each.year)
        done, without = (
            math.nan if s.value is None else s.value for s in (each.done, each.without)
        )
        rows.append(
            (
                each.year,
                capitalised(steps(model, now)) if now else msg("Nothing"),
                sum(action.cost or 0 for action in now),
                sum(action.salaries or 0 for action in so_far),
                problem.people.sum() * years.demand_in(each.year) / problem.scenario.growth,
                done,
                without,
                (done - without) * (figure.better or -1),
            )
        )
    unpriced = ["cost"] * (model.common.budget is None) + ["salaries"] * (not model.common.salary)
    table = table_of(rows, columns).drop(columns=unpriced)
    return table.set_axis([each.year for each in changes.years]), columns


def years_chart(problem: Problem, plan: Plan) -> Chart | None:
    if (found := years_table(problem, plan)) is None or len(found[0]) < 2:
        return None
    (table, columns), currency = found, problem.scenario.model.common.currency
    costs = table["cost"].tolist() if "cost" in table else [0] * len(table)
    notes: list[Message] = [
        together([done, money(cost, currency) if cost else None], ": ")
        for done, cost in zip(table["done"], costs, strict=True)
    ]
    x, own = table.index.tolist(), columns["with"]
    series = (
        Series(msg("With the plan"), x, table["with"].tolist(), theme.PRIMARY, notes=notes),
        Series(_NOTHING, x, table["without"].tolist(), theme.MUTED),
    )
    return Chart(msg("Year by year"), msg("End of year"), with_unit(own.label, own.unit), series)
