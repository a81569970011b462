"""A scenario's demand points and sites."""

import numpy as np
import pandas as pd

from planner.region import CandidateSites, DemandPoints, Region
from planner.scenario import Scenario


def read_region(scenario: Scenario) -> Region:
    def read(file):
        table = pd.read_csv(
            file, dtype={"id": str, "name": str, "district": str}, keep_default_na=False
        )
        table = table.rename(columns={"lon": "x", "lat": "y"})
        return table, (
            tuple(table["id"]),
            tuple(table.get("name", table["id"])),
            table["x"].to_numpy(float),
            table["y"].to_numpy(float),
        )

    def numbers(table, name, kind=float):
        return pd.to_numeric(table[name]).fillna(0).to_numpy(kind) if name in table else None

    demand, places = read(scenario.demand.file)
    points = DemandPoints(
        *places,
        numbers(demand, "population"),
        numbers(demand, "visits"),
        tuple(demand["district"]) if "district" in demand else None,
    )
    table, places = read(scenario.sites.file or scenario.demand.file)
    status = table["status"].to_numpy() if "status" in table else np.full(len(table), "")
    servers, most, minutes = (
        numbers(table, name, kind) if name in table else np.zeros(len(table), kind)
        for name, kind in (
            ("servers", np.int64),
            ("max_servers", np.int64),
            ("service_minutes", float),
        )
    )
    keep = status == "keep"
    sites = CandidateSites(
        *places, keep, status == "closed", servers, most, minutes, ("",) * len(table), keep, servers
    )
    return Region(points, sites, scenario.demand.crs != "planar")
