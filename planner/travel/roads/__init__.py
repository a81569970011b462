"""Travel along roads, worked out offline from OpenStreetMap or a layer of lines."""
