"""Travel across country, over a raster."""
