"""A day with a shape beside steady arrivals: its capacities, and a whole country."""

from collections.abc import Iterator

from benchmarks.harness import has_outside_data, print_table, timed, timed_solve
from benchmarks.today import madagascar
from planner.queues import standards
from planner.scenario.service import Service, Standard

_MORNING = Service(hours_per_day=8, arrivals="morning")
_BUDGETS = {
    "Today's network": {"new_centres": 0},
    "100 extra staff": {"new_centres": 0, "extra_servers": 100, "max_servers_per_centre": 12},
    "200 new centres": {"new_centres": 200, "servers_per_centre": 2},
}


def _seconds_for_a_table(service: Service, minutes: int, wait: int, share: float) -> float:
    standard = Standard(kind="wait", minutes=wait, probability=share)
    return timed(lambda: [standards.capacity(standard, service, minutes, n) for n in range(1, 61)])[
        1
    ]


def _country() -> Iterator[tuple[object, ...]]:
    for name, model in _BUDGETS.items():
        row: list[object] = [name]
        for arrivals in (None, "morning"):
            plan, seconds = timed_solve(
                madagascar(model).changed({"service.arrivals": arrivals}), seconds=5
            )
            row += [plan.objective, seconds]
        yield tuple(row)


def run() -> None:
    # Loads the kernel.
    _seconds_for_a_table(_MORNING, 60, 1, 0.5)
    print_table(
        ("Visit (min)", "Wait (min)", "Share", "1 to 60 staff, steady (s)", "Morning (s)"),
        [
            (*case, *(_seconds_for_a_table(each, *case) for each in (Service(), _MORNING)))
            for case in ((15, 15, 0.91), (10, 60, 0.8), (5, 60, 0.8), (2, 30, 0.8))
        ],
    )
    if has_outside_data():
        print_table(
            ("Madagascar", "Served, steady", "Time (s)", "Served, morning", "Time (s)"), _country()
        )
