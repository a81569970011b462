"""Units of travel, and the settings whose figures are in them."""

import math
from typing import Any

KM_PER_UNIT = {"km": 1.0, "m": 0.001, "miles": 1.609344}
USUAL_KMH, WALKING_KMH = 30.0, 5.0
# The settings that are given in `travel.unit`, or for each one of it.
MEASURED = ("travel.limit", "model.travel_decay", "model.travel_cost")


def round_figure(value: float) -> float:
    """The nearest of 1, 1.5, 2, 3, 5, 10, 15, ..."""
    power = 10.0 ** math.floor(math.log10(value))
    return float(f"{min((1, 1.5, 2, 3, 5, 10), key=lambda n: abs(n * power - value)) * power:.2g}")


def same_measure(one: str, other: str) -> bool:
    """Whether two units are both times or both distances."""
    return (one == "minutes") == (other == "minutes")


def speed_in(unit: str, speed: float, given_in: str) -> float:
    """A speed is in the unit of distance per hour, and in km/h where travel is in minutes."""
    factor = KM_PER_UNIT.get(given_in, 1) / KM_PER_UNIT.get(unit, 1)
    return speed if factor == 1 else _short(speed * factor)


def measured_in(unit: str, path: str, value: Any, given_in: str, kmh: float) -> Any:
    """A `MEASURED` setting in another unit. A limit passes only roughly from time to distance."""
    km_in = KM_PER_UNIT | {"minutes": kmh / 60}
    factor = km_in[given_in] / km_in[unit]
    if not value or factor == 1:
        return value
    if path == "model.travel_decay":
        return [[_short(far * factor), share] for far, share in value]
    if path == "model.travel_cost":
        return _short(value / factor)
    return (_short if same_measure(unit, given_in) else round_figure)(value * factor)


def _short(value: float) -> float:
    return float(f"{value:.6g}")
