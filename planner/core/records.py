"""The visits that today's centres really had, and what follows from them."""

from dataclasses import dataclass

from planner.core.arrays import Floats
from planner.core.layout import Layout


@dataclass(frozen=True, eq=False)
class Recorded:
    """The arrays are by site, and visits are for one `demand.per`."""

    # NaN where there is no record.
    visits: Floats
    # What each is planned for: its record, unless it has none or the floor binds.
    workload: Floats
    # Its nearest places' people at the usual rate; NaN with no file of people.
    expected: Floats
    # Visits per person, over all the centres that have both.
    usual_rate: float
    # Where each place's visits go today. It has no staff.
    flows: Layout
