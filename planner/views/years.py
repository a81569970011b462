"""A plan year by year, beside doing nothing: a table and a chart."""

import math

from planner.core.plan import Column, Plan
from planner.language import NO_UNIT, capitalised, money, msg, verbatim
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
        "open": Column(msg("Opened"), 0),
        "upgrade": Column(msg("Upgraded"), 0),
        "servers": Column(model.servers_are.extra_heading, 0),
        "cost": Column(msg("Spent"), 0, currency),
        "salaries": Column(msg("Salaries a year"), 0, currency),
        "people": Column(msg("{people} in all", people=capitalised(problem.people_unit)), 0),
        "with": Column(figure.label, figure.decimals, unit),
        "without": Column(_NOTHING, figure.decimals, unit),
        "gain": Column(msg("Gain") if figure.better > 0 else msg("Saving"), figure.decimals, unit),
    }
    rows = []
    for each in changes.years:
        so_far = changes.done_by(each.year)
        now = [action for action in so_far if action.year == each.year]
        done, without = (
            math.nan if s.value is None else s.value for s in (each.done, each.without)
        )
        rows.append(
            (
                each.year,
                *(sum(action.kind == kind for action in now) for kind in ("open", "upgrade")),
                sum(action.servers - action.servers_before for action in now),
                sum(action.cost or 0 for action in now),
                sum(action.salaries or 0 for action in so_far),
                problem.people.sum() * years.demand_in(each.year) / problem.scenario.growth,
                done,
                without,
                (done - without) * (figure.better or -1),
            )
        )
    unpriced = ["cost"] * (model.common.budget is None) + ["salaries"] * (not model.common.salary)
    table = table_of(rows, columns).drop(columns=unpriced + ["servers"] * (not model.staffed))
    return table.set_axis([each.year for each in changes.years]), columns


def years_chart(problem: Problem, plan: Plan) -> Chart | None:
    if (found := years_table(problem, plan)) is None or plan.changes is None:
        return None
    (table, columns), model = found, problem.scenario.model
    labels, notes = [], []
    for year in table.index.tolist():
        label = msg("Year {year:d}", year=year)
        spent = money(table["cost"][year], model.common.currency) if "cost" in table else None
        labels.append(msg("{label}: {value}", label=label, value=spent) if spent else label)
        now = tuple(action for action in plan.changes.actions if action.year == year)
        notes.append(capitalised(steps(model, now)) if now else NO_UNIT)
    series = (
        Series(_NOTHING, labels, table["without"].tolist(), theme.MUTED),
        Series(msg("With the plan"), labels, table["with"].tolist(), theme.PRIMARY, notes=notes),
    )
    x_label = msg("The year, and what is spent in it") if "cost" in table else msg("Year")
    return Chart(msg("Year by year"), x_label, columns["with"].heading, series, "bars")
