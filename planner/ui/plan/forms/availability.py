"""The form for keeping an ambulance free."""

from planner.models.availability import BUSY_ESTIMATES
from planner.ui.plan.forms import response, shared
from planner.ui.widgets.fields import Fields


def form(fields: Fields) -> None:
    response.fleet(fields)
    shared.travel_limit(fields, "A vehicle is in reach within", optional=False)
    fields.sentence(
        "One is free",
        lambda o: fields.number(
            "Reliability (%)", "model.reliability", 1.0, 99.99, percent=True, **o
        ),
        "% of the time",
        key="reliability",
    )
    shared.workload(fields, "call", "Time a call takes a vehicle")


def more(fields: Fields) -> None:
    fields.number(
        "Everywhere, one is free at least (% of the time)",
        "model.min_reliability",
        1.0,
        99.99,
        percent=True,
        blank="No floor",
    )
    fields.choice("How busy vehicles are estimated", "model.busy", BUSY_ESTIMATES)
    fields.number(
        "Anywhere, all in reach are busy at most (% of the time)",
        "model.max_workload",
        1.0,
        100,
        percent=True,
        blank="No limit",
    )
