"""What a region is called, for a project, a report and its files."""

import re

import numpy as np
import shapely

from planner.core.region import Region
from planner.inputs.globe import unwrapped
from planner.inputs.meaning.land import countries_at, size_of
from planner.language import Message, msg, say, some, verbatim
from planner.scenario import Scenario
from planner.views.map.backdrop import largest_town
from planner.views.map.frame import Frame

# Places that span this share of a country's land stand for the country.
_MOST_OF_IT = 0.5


def region_name(scenario: Scenario, region: Region) -> Message | None:
    """The areas that were chosen, or the country, or its largest town here. None off the globe."""
    if chosen := scenario.demand.boundary_names:
        return some(chosen, 2)
    points, districts = region.points, set(region.points.districts or ())
    if len(districts) == 1:
        return verbatim(districts.pop())
    found = countries_at(points.x, points.y) if region.geographic else {}
    countries = [name for name, n in found.items() if name and n >= 0.1 * sum(found.values())]
    if not countries:
        return None
    country = some([Message(name) for name in sorted(countries)], 3)
    corners = np.column_stack([unwrapped(points.x), points.y])[:: len(points) // 5000 + 1]
    spanned = shapely.convex_hull(shapely.multipoints(corners)).area
    if spanned >= _MOST_OF_IT * sum(size_of(name)[1] for name in countries):
        return country
    town = largest_town(Frame.around(region))
    if town is None:
        return msg("Part of {country}", country=country)
    return msg("Around {town}, {country}", town=town, country=country)


def file_name(owner: str, name: str) -> str:
    """Such as "Côte-d'Ivoire-report.pdf", with only what every system allows."""
    stem = re.sub(r"[^\w']+", "-", say(owner)).strip("-")[:60].strip("-")
    return f"{stem}-{name}" if stem else name
