"""A map in a page, and the clicks on it."""

import os
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import urlsplit

import streamlit as st
from streamlit import runtime
from streamlit_folium import st_folium

from planner.core.region import Region
from planner.language import msg, tr
from planner.scenario.sources import Travel
from planner.ui.session.workspace import Workspace
from planner.ui.widgets.fields import bound
from planner.ui.widgets.text import plain
from planner.views.map.interactive import STREET_TILES, Layer, base_map
from planner.views.map.scene import Scale

TILES_VARIABLE = "QUEUEMAP_TILES"
_STREET_MAP = "street-map"
_HOLDER, _LAYERS_HELD = "recent map layers", 12
_CLICKS = ["last_clicked", "last_active_drawing", "last_object_clicked_count"]


def _tiles() -> str:
    return os.environ.get(TILES_VARIABLE, STREET_TILES)


def _wants_street_map(workspace: Workspace) -> bool:
    """Off until it is asked for, since it tells a server outside which area is being planned."""
    if workspace.guest:
        return workspace.street_map
    return bool((workspace.database.recall(_STREET_MAP) or {}).get("on"))


def street_map_switch(workspace: Workspace) -> None:
    """One switch for every map. The host's choice is kept, and is not made for any guest."""

    def choose(on: bool) -> None:
        workspace.street_map = on
        if not workspace.guest:
            workspace.database.remember(_STREET_MAP, {"on": on})

    if _tiles():
        st.toggle(
            tr("Street map (needs the internet)"),
            help=plain(
                msg(
                    "Asks {server} for the area that you look at.",
                    server=urlsplit(_tiles()).hostname,
                )
            ),
            **bound(workspace, _STREET_MAP, _wants_street_map(workspace), choose),
        )


def _address_of(layer: Layer, key: str) -> str:
    """Beside the map's script, a country's megabytes would be searched and sent on every run.

    Streamlit drops a tab's files as its script starts again, and any other tab's run may then
    delete them under the browser. So the layer has a holder of its own, which outlives the runs.
    """
    files = runtime.get_instance().media_file_mgr
    url = files.add(layer.data, "application/gzip", key)
    with files._lock:
        recent, file = files._files_by_session_and_coord[_HOLDER], PurePosixPath(url).stem
        recent[file] = recent.pop(file, file)
        while len(recent) > _LAYERS_HELD:
            del recent[next(iter(recent))]
    base = str(st.get_option("server.baseUrlPath")).strip("/")
    return f"/{base}{url}" if base else url


def show_map(
    workspace: Workspace,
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

    tiles = _tiles() if _wants_street_map(workspace) else ""
    st_folium(
        base_map(region, tiles=tiles or None, scale=scale, travel=travel),
        key=key,
        width=None,
        height=height,
        feature_group_to_add=[layer.fetched_from(_address_of(layer, key))],
        returned_objects=_CLICKS if on_site or on_place else [],
        on_change=clicked,
        wrap_longitude=region.geographic,
    )
