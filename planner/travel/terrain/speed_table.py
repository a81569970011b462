"""AccessMod's table of speeds: a class, its speed and its mode of travel on each row."""

from planner.core.errors import InputError
from planner.inputs.formats.any_file import read_table
from planner.inputs.meaning.columns import heading_list, named_columns
from planner.inputs.meaning.findings import listing
from planner.inputs.text import fold
from planner.language import msg, together
from planner.scenario.sources import FASTEST_KMH, Travel

_ON_FOOT = ("", "walking", "walk", "foot", "marche", "a pied", "caminando", "a pie", "a pe")


def with_speed_table(travel: Travel) -> Travel:
    """The settings with the table's speeds, wherever they give none of their own."""
    if travel.speed_table is None:
        return travel
    table = read_table(travel.speed_table)
    columns = named_columns(table, ("class", "speed"), {})
    if len(columns) < 2:
        raise InputError(
            msg(
                "{file} has no class and speed columns among {headings}. It needs those, and may "
                "have mode.",
                file=table.file,
                headings=heading_list(table),
            )
        )
    modes = next((cells for h, cells in table.columns.items() if fold(h) in ("mode", "modo")), None)
    classes, kmh = table.numbers(columns["class"]).tolist(), table.numbers(columns["speed"])
    speeds: dict[str, float] = {}
    ridden, faults = list(travel.ridden), []
    for i, number in enumerate(classes):
        if number % 1 or (key := str(int(number))) in speeds:
            faults.append((table.rows[i], "", msg("its class is no whole number, or is repeated")))
        elif not 0 <= kmh[i] <= FASTEST_KMH:
            faults.append((table.rows[i], "", msg("its speed is not a number of km/h")))
        else:
            speeds[key] = float(kmh[i])
            ridden += [key] * bool(modes and fold(modes[i]) not in _ON_FOOT)
    if faults:
        heading = msg("{file} has problems:", file=table.file)
        raise InputError(
            together([heading, listing(faults), msg("Correct or delete these rows.")], "\n")
        )
    own = {"speeds": speeds | travel.speeds, "ridden": tuple(dict.fromkeys(ridden))}
    return travel.model_copy(update=own | {"speed_table": None})
