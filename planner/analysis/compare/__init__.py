"""Plans beside each other. They are matched by id, and may differ in data or model."""
