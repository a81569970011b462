"""The form for mobile teams."""

from planner.ui.plan.forms import additions, shared
from planner.ui.widgets.fields import Fields


def form(fields: Fields) -> None:
    if additions.is_asked(fields):
        additions.form(fields)
    else:
        fields.number("Teams (one at each base)", "model.centres", 0, 1_000_000)
    shared.heading("Standards")
    shared.travel_limit(fields, "Teams drive at most")
    fields.sentence(
        "Mean wait at most",
        lambda options: fields.number("Minutes", "standard.minutes", 0.1, 100_000, **options),
        "minutes",
        key="wait",
    )
    shared.workload(fields, "call", "Time on scene")


def more(fields: Fields) -> None:
    fields.number(
        "Drives for each call", "model.round_trip", 0.0, 10, step=0.5, help="2 is out and back."
    )
    shared.district_floor(fields)
    shared.variability(fields)
    shared.as_published(fields)
