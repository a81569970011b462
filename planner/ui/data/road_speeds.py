"""A road file's layer and columns, and the speed on each of its kinds of road."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from planner.core.errors import InputError
from planner.language import doubts, msg, say, tr
from planner.scenario.sources import Travel
from planner.travel.roads.account import account_of, km_by_class
from planner.travel.roads.reading import road_sample
from planner.travel.roads.remembered import network_of
from planner.travel.roads.speeds import kind_name, speeds_for
from planner.travel.terrain.overlays import along_roads
from planner.ui.data.form import DataFields, by_name, named_columns
from planner.ui.data.travel_settings import land_speeds
from planner.ui.widgets.numbers import figure_column

MODES = {
    "driving": msg("By car or ambulance"),
    "motorbike": msg("By motorbike"),
    "walking": msg("On foot"),
}
_COLUMNS = {"class": msg("Kind of road"), "speed": msg("Speed (km/h)"), "oneway": msg("One way")}


def road_speeds(fields: DataFields) -> None:
    travel, sample, km, in_doubt = fields.scenario.travel, None, {}, True
    kept = land_speeds(travel)
    with suppress(InputError):
        sample = road_sample(travel.model_copy(update={"file": travel.roads or travel.file}))
        travel = along_roads(travel) or travel
        network = network_of(travel)
        km, in_doubt = km_by_class(network), bool(doubts(account_of(network, travel)))
    if sample and len(sample.sheets) > 1:
        fields.select(
            msg("Layer"),
            "travel-layer",
            by_name(sample.sheets),
            sample.sheet,
            lambda layer: {"travel.sheet": layer, "travel.columns": None, "travel.speeds": kept},
        )
    with st.expander(tr("Speed on each kind of road"), expanded=in_doubt):
        if sample and sample.columns:
            named_columns(fields, list(sample.columns), _COLUMNS)
        if km:
            _speeds(fields, travel, km | {kind: 0 for kind in travel.speeds if kind not in km})


def _speeds(fields: DataFields, travel: Travel, km: dict[str, float]) -> None:
    """`travel` holds the settings for the road file alone."""
    kinds, given = list(km), fields.scenario.travel.speeds

    def changes(edits: dict[int, dict[str, Any]]) -> dict[str, Any]:
        chosen = given | {kinds[row]: edit["speed"] or 0 for row, edit in edits.items()}
        return {"travel.speeds": chosen or None}

    names = [say(kind_name(kind)) for kind in kinds]
    speeds = speeds_for(kinds, travel.mode, travel.speeds)
    fields.table(
        "road-speeds",
        # By its index the widget notices when the rows are others, as after a road is closed.
        pd.DataFrame(
            {"kind": names, "km": map(round, km.values()), "speed": np.array(speeds, float)}, kinds
        ),
        "travel",
        changes,
        height=250 if len(kinds) > 6 else "content",
        disabled=["kind", "km"],
        column_config={
            "kind": tr("Kind of road"),
            "km": figure_column(tr("Length (km)"), 0),
            "speed": figure_column(tr("km per hour (0 closes it)"), min_value=0, max_value=300),
        },
    )
