"""The form for keeping an ambulance free."""

from planner.language import msg
from planner.models.availability import BUSY_ESTIMATES
from planner.ui.plan.forms import response, shared
from planner.ui.widgets.fields import Fields


def form(fields: Fields) -> None:
    response.fleet(fields)
    shared.travel_limit(fields, msg("A vehicle is in reach within"), optional=False)
    share = fields.slot(msg("Reliability (%)"), "model.reliability", 1.0, 99.99, percent=True)
    fields.sentence(msg("One is free {share}% of the time", share=share), key="reliability")
    shared.workload(fields, msg("Time a call takes a vehicle"))


def more(fields: Fields) -> None:
    fields.number(
        msg("Everywhere, one is free at least (% of the time)"),
        "model.min_reliability",
        1.0,
        99.99,
        percent=True,
        blank=msg("No floor"),
    )
    fields.choice(msg("How busy vehicles are estimated"), "model.busy", BUSY_ESTIMATES)
    fields.number(
        msg("Anywhere, all in reach are busy at most (% of the time)"),
        "model.max_workload",
        1.0,
        100,
        percent=True,
        blank=msg("No limit"),
    )
