"""A map in a page, and the clicks on it."""

import os
from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit_folium import st_folium

from planner.region import Region
from planner.scenario.sources import Travel
from planner.ui.widgets.text import plain
from planner.views.map.interactive import STREET_TILES, Layer, base_map
from planner.views.map.scene import Scale

TILES_VARIABLE = "QUEUEMAP_TILES"
_CLICKS = ["last_clicked", "last_active_drawing", "last_object_clicked_count"]


def street_map_switch() -> None:
    """One switch for every map in the tab. Without the internet the backdrop shows."""
    st.session_state["street_map"] = st.toggle(
        "Street map (needs the internet)", st.session_state.get("street_map", True)
    )


def show_map(
    region: Region,
    layer: Layer,
    *,
    key: str,
    height: int = 480,
    scale: Scale | None = None,
    travel: Travel | None = None,
    on_site: Callable[[int], None] | None = None,
    on_place: Callable[[float, float], None] | None = None,
) -> None:
    """The view is kept while the demand points and the map's place in the page stay the same.

    `on_site` gets a clicked site's row, and `on_place` the x and y of a click anywhere else. They
    are called before the page runs again, as any widget's callback is.
    """

    if region.why_no_map:
        st.info(plain(region.why_no_map), icon=":material/map:")
        return

    def clicked() -> None:
        now: dict[str, Any] = st.session_state.get(key) or {}
        before, st.session_state[f"{key}-seen"] = st.session_state.get(f"{key}-seen", {}), now
        place, count = now.get("last_clicked"), now.get("last_object_clicked_count")
        site = ((now.get("last_active_drawing") or {}).get("properties") or {}).get("site")
        if (
            on_site
            and count
            and count != before.get("last_object_clicked_count")
            and site is not None
        ):
            on_site(int(site))
        elif on_place and place and place != before.get("last_clicked"):
            on_place(float(place["lng"]), float(place["lat"]))

    wants_tiles = st.session_state.get("street_map", True)
    tiles = os.environ.get(TILES_VARIABLE, STREET_TILES) if wants_tiles else ""
    # Beside the map's script, a country's megabytes would be searched and sent on every run.
    url = runtime.get_instance().media_file_mgr.add(layer.data, "application/gzip", key)
    st_folium(
        base_map(region, tiles=tiles or None, scale=scale, travel=travel),
        key=key,
        width=None,
        height=height,
        feature_group_to_add=[layer.fetched_from(url)],
        returned_objects=_CLICKS if on_site or on_place else [],
        on_change=clicked,
        wrap_longitude=region.geographic,
    )
