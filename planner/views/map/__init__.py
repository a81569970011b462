"""A plan on a map: one scene, drawn by Leaflet on screen and by matplotlib on paper."""
