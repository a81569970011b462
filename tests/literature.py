"""The literature's cases for max-cover, as scenarios."""

from planner.scenario import Scenario
from tests.support import CASES


def literature_case(row, demand=CASES / "thirty-nodes-demand.csv", **solve):
    """A row of thirty-nodes.csv or sjc.csv."""
    key = "people" if row["standard"] == "queue-length" else "minutes"
    rate = float(row["visits_per_person_per_day"])
    return Scenario.from_dict(
        {
            "demand": {"file": demand, "crs": "planar", "visits_per_person": rate, "per": "day"},
            "travel": {"unit": row["unit"], "limit": float(row["limit"])},
            "service": {"minutes": float(row["service_minutes"])},
            "standard": {
                "kind": row["standard"],
                key: float(row["standard_value"]),
                "probability": float(row["probability"]),
            },
            "model": {
                "kind": "max-cover",
                "centres": int(row["centres"]),
                "servers_per_centre": int(row["servers_per_centre"]),
            },
            "solve": solve,
        }
    )
