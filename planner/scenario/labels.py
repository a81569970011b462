"""What the pages call each setting, so that a message can point to it in a planner's words."""

import re

_OF_EVERY_FILE = {
    "sheet": "Sheet or layer",
    "encoding": "Alphabet",
    "decimal": "Decimal mark",
    "header_row": "Headings",
    "columns": "Columns",
}
_OF_PLACES = _OF_EVERY_FILE | {
    "crs": "Coordinate system",
    "swap_axes": "Swap the two coordinates",
    "areas": "Boundaries of the areas",
    "areas_layer": "Layer of the areas",
    "areas_column": "Column with the areas' codes",
    "only": "Row filter",
    "corrections": "Corrections",
    "exclude_rows": "Rows left out",
    "exclude_problems": "Leave out rows with problems",
}
_BY_TABLE = {
    "demand": _OF_PLACES
    | {
        "file": "File of people",
        "visits_per_person": "Visits per person",
        "per": "Period of the visits",
        "outlines": "Boundaries",
        "outlines_layer": "Layer of the boundaries",
        "outlines_are_districts": "Boundaries",
        "boundary": "Boundaries",
        "boundary_layer": "Layer of the boundaries",
        "boundary_names": "Areas to plan for",
        "cell_km": "Size of the cells",
    },
    "sites": _OF_PLACES
    | {
        "file": "File of sites",
        "status": "Rows with no status",
        "staff_by_type": "Staff today",
        "staff": "Staff today",
        "in_reach_only": "Leave out facilities that no place can reach",
        "candidates": "New centres may go",
        "count": "How many",
        "spacing": "Spacing",
        "added": "Added sites",
        "changes": "What-ifs",
    },
    "travel": _OF_EVERY_FILE
    | {
        "by": "Way of travelling",
        "file": "Travel file",
        "unit": "Unit of travel",
        "limit": "Travel limit",
        "speed": "Speed",
        "cv": "Variability of trips",
        "confidence": "Trips within the limit",
        "detour": "Detour factor",
        "file_unit": "The table's figures are",
        "direction": "Its trips run",
        "mode": "Mode of travel",
        "speeds": "Speeds",
        "off_road_speed": "Speed off the road",
        "ridden": "Ridden",
        "elevation": "Hills",
        "roads": "Roads",
        "barriers": "Rivers and lakes",
        "neighbours": "Steps over terrain",
        "cell_km": "Larger cells",
    },
    "service": {
        "minutes": "Length of a visit",
        "cv": "Variability of visit length",
        "hours_per_day": "Open hours a day",
        "days_per_year": "Open days a year",
    },
    "standard": {
        "kind": "Queue standard",
        "people": "People in the standard",
        "minutes": "Minutes in the standard",
        "probability": "Share of patients",
    },
    "model": {
        "kind": "Question",
        "centres": "Centres",
        "servers": "Staff in all",
        "new_centres": "New centres",
        "extra_servers": "Extra staff",
        "budget": "Money to spend",
        "centre_cost": "Cost of a centre",
        "server_cost": "Cost of a staff member",
        "currency": "Currency",
        "servers_per_centre": "Staff at each",
        "max_servers_per_centre": "Most at a centre",
        "nearest": "People go to the nearest centre",
        "split": "A place may be split between centres",
        "district_floor": "Serve in every district at least",
        "target": "Serve at least",
        "minimise": "Use as few as possible",
        "spread": "Spread of choice",
        "patience": "Time at which half stay away",
        "reliability": "Reliability",
        "busy": "How busy vehicles are estimated",
        "max_workload": "Limit on busy vehicles",
        "min_reliability": "Floor on reliability",
        "round_trip": "Drives for each call",
        "as_published": "Use the paper's own formula",
        "waiting_room": "Waiting room",
        "travel_decay": "Share who come, by trip",
        "queue_decay": "Share who stay, by line",
        "levels": "Sizes and building costs",
        "travel_cost": "Cost of travel",
        "waiting_cost": "Cost of waiting",
        "travel_cost_per": "Travel is paid for",
    },
    "solve": {
        "method": "Method",
        "seconds": "Time limit",
        "seed": "Seed",
        "iterations": "Limit in moves",
        "start": "Plan to start from",
    },
}
LABELS = {f"{table}.{key}": label for table, own in _BY_TABLE.items() for key, label in own.items()}

# A path that stands as a word of its own, so not within quotes or a file's name.
_PATH = re.compile(
    r"""(?<![\w./\\"'“-])([a-z]+\.[a-z_]+|swap_axes)(\.type)?(?![\w/-]|\.\w)( = true)?"""
)


def with_labels(text: str) -> str:
    """The text with each setting's path replaced by its label on the pages."""

    def label(found: re.Match[str]) -> str:
        known = LABELS.get(found[1]) or _OF_PLACES.get(found[1])
        return f"“{known}”" if known else found[0]

    return _PATH.sub(label, text)
