"""The form for mobile teams."""

from planner.language import msg
from planner.ui.plan.forms import additions, shared
from planner.ui.widgets.fields import Fields


def form(fields: Fields) -> None:
    if additions.is_asked(fields):
        additions.form(fields)
    else:
        fields.number(msg("Teams (one at each base)"), "model.centres", 0, 1_000_000)
    shared.heading(msg("Standards"))
    shared.travel_limit(fields, msg("Teams drive at most"))
    minutes = fields.slot(msg("Minutes"), "standard.minutes", 0.1, 100_000)
    fields.sentence(msg("Mean wait at most {minutes} minutes", minutes=minutes), key="wait")
    shared.workload(fields, msg("Time on scene"))


def more(fields: Fields) -> None:
    fields.number(
        msg("Drives for each call"),
        "model.round_trip",
        0.0,
        10,
        step=0.5,
        help=msg("2 is out and back."),
    )
    shared.district_floor(fields)
    shared.as_published(fields)
