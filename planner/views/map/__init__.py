"""A plan on a map: one scene, drawn by Leaflet on screen and by matplotlib on paper."""

from planner.views.map.interactive import (
    STREET_TILES,
    base_map,
    map_html,
    plan_layer,
    region_layer,
)

__all__ = ["STREET_TILES", "base_map", "map_html", "plan_layer", "region_layer"]
